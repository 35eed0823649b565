"""The equations that some states all satisfy."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial, reduce
from itertools import combinations_with_replacement
from math import gcd, prod

import numpy as np

from probe_core.builtin.deduction.formulas import FALSE
from probe_core.builtin.deduction.linear import Comparison, Linear, Number, divisor_of, magnitude
from probe_core.builtin.deduction.states import State
from probe_core.plugin import INT, Literal, Plugins, Term

_COEFFICIENT, _MODULUS = 10_000, 12
"""Beyond these, a guess is mostly an accident of the sample, and Z3 is slow with it."""
_MOST_MONOMIALS, _SPARE_STATES = 45, 4


def linear_hull(states: Sequence[State], plugins: Plugins) -> Iterator[Term]:
    """With each variable's congruence."""
    if not states:
        yield FALSE
        return
    first, *others = states
    yield from _equations(_vanishing(states), plugins)
    for variable, value in ((v, int(value)) for v, value in first.items() if v.sort == INT):
        if 1 < (modulus := gcd(*(int(state[variable]) - value for state in others))) <= _MODULUS:
            remainder = plugins.apply("mod", variable, Literal(modulus, INT))
            yield plugins.apply("=", remainder, Literal(value % modulus, INT))


def polynomial_hull(states: Sequence[State], plugins: Plugins) -> Iterator[Term]:
    """Of degree two; or three, if the variables are few.

    This is Buchberger and Möller's algorithm. Each monomial's values are reduced by those of the
    ones before it. If nothing is left, that is an equation, and its multiples are passed over.
    """
    variables = [v for v in (states[0] if states else ()) if v.sort == next(iter(states[0])).sort]
    basis = [(Linear({}, 1), np.ones(len(states), object))]
    leading = list[Counter[Term]]()
    for degree in (1, 2, 3):
        products = map(Counter, combinations_with_replacement(variables, degree))
        fresh = [powers for powers in products if not any(each <= powers for each in leading)]
        if len(basis) + len(fresh) > _MOST_MONOMIALS:
            return
        for powers in fresh:
            form = Linear({reduce(partial(plugins.apply, "*"), powers.elements()): 1})
            values = np.array([prod(s[v] for v in powers.elements()) for s in states], object)
            for other, own in basis:
                if factor := Fraction(values[at := own.nonzero()[0][0]]) / own[at]:
                    form, values = form - other * factor, values - own * factor
            if values.any():
                basis.append((form, values))
            elif len(states) >= len(basis) + _SPARE_STATES:
                leading.append(powers)
                yield from _equations([_reduced(form / divisor_of(form.numbers))], plugins)


def value_of(form: Linear, state: State) -> Number:
    return form.constant + sum(c * state[variable] for variable, c in form.coefficients.items())


def _vanishing(states: Sequence[State]) -> list[Linear]:
    """A basis of the linear forms that are zero on them all."""
    first, *others = states
    forms = [Linear({variable: 1}, -value) for variable, value in first.items()]
    for state in others:
        if broken := [form for form in forms if value_of(form, state)]:
            forms.remove(pivot := min(broken, key=lambda form: len(form.coefficients)))
            combined = (f * value_of(pivot, state) - pivot * value_of(f, state) for f in forms)
            forms = [_reduced(new) if old in broken else old for old, new in zip(forms, combined)]
    return forms


def _equations(forms: Sequence[Linear], plugins: Plugins) -> Iterator[Term]:
    plain = (f for f in forms if max(map(magnitude, f.coefficients.values())) <= _COEFFICIENT)
    return (Comparison(form, is_equation=True).term(plugins) for form in plain)


def _reduced(form: Linear) -> Linear:
    return Comparison.reduced(form, is_equation=True).form
