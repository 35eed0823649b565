"""Lemmas that are guessed from reachable states, and kept if they are inductive."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, pairwise
from math import gcd

from probe_core.builtin.deduction.formulas import FALSE, atoms, negation
from probe_core.builtin.deduction.horn import HornSystem, Lemma, Lemmas
from probe_core.builtin.deduction.linear import (
    Comparison,
    Linear,
    Number,
    comparison,
    is_numeric,
    magnitude,
)
from probe_core.plugin import INT, Call, Literal, Term, subterms

State = dict[Term, Number]

_STATES = 12
"""Reachable states for each clause."""
_MOST_COUNTERS, _COEFFICIENT, _MODULUS = 24, 10_000, 12
"""Beyond these, a guess is mostly an accident of the sample, and Z3 is slow with it."""
_TESTS = 20
_PAIRED = 8
"""Up to so many variables, their sums and differences get bounds too."""


def guessed(system: HornSystem) -> Lemmas:
    if max(map(len, system.counters.values()), default=0) > _MOST_COUNTERS:
        return []
    states = _reachable(system)
    lemmas = _equations(system, states)
    starts = subterms(*(clause.condition for clause in system.clauses if not clause.premises))
    literals = (n.value for n in starts if isinstance(n, Literal) and is_numeric(n.sort))
    constants = sorted({0, *(sign * value for value in literals for sign in (1, -1))})
    for name, own in states.items():
        bounds = [*_bounds(own, constants), *_loop_bounds(system, name, own)]
        lemmas += [Lemma(name, bound.term(system.plugins)) for bound in bounds]
    return system.inductive(list(dict.fromkeys(lemmas)))


def _reachable(system: HornSystem) -> dict[str, list[State]]:
    """Of each state, only the counters."""
    states: dict[str, list[State]] = {name: [] for name in system.parameters}

    def among(call: Call) -> Term:
        own = states[call.function]
        return system.among(call, ({p: Literal(v, p.sort) for p, v in s.items()} for s in own))

    steps = sorted(system.clauses, key=lambda clause: len(clause.premises))
    left = {clause: _STATES // (1 if clause.premises else 4) for clause in steps}
    before = None
    while before != left:  # a clause may have had to wait for a later one
        before = dict(left)
        for clause in steps:
            premises, condition, head = clause
            while (
                head
                and left[clause]
                and system.session.is_satisfiable(
                    [condition, *map(among, premises), negation(among(head), system.plugins)]
                )
            ):
                states[head.function].append(_state(system, head))
                left[clause] -= 1
    return states


def _equations(system: HornSystem, states: dict[str, list[State]]) -> Lemmas:
    """Karr's analysis, with each variable's congruence: a state that escapes them widens them."""
    states = {name: own[:] for name, own in states.items()}
    while True:
        lemmas = [Lemma(n, each) for n, own in states.items() for each in _hull(own, system)]
        if not (head := system.escaping(lemmas, lemmas)):
            return lemmas
        states[head.function].append(_state(system, head))


def _hull(states: Sequence[State], system: HornSystem) -> Iterator[Term]:
    if not states:
        yield FALSE
        return
    plugins, (first, *others) = system.plugins, states
    forms = [Linear({variable: 1}, -value) for variable, value in first.items()]
    for state in others:
        if broken := [form for form in forms if _value(form, state)]:
            forms.remove(pivot := min(broken, key=lambda form: len(form.coefficients)))
            combined = (f * _value(pivot, state) - pivot * _value(f, state) for f in forms)
            forms = [_reduced(new) if old in broken else old for old, new in zip(forms, combined)]
    plain = (
        form for form in forms if max(map(magnitude, form.coefficients.values())) <= _COEFFICIENT
    )
    yield from (Comparison(form, is_equation=True).term(plugins) for form in plain)
    for variable, value in ((v, int(value)) for v, value in first.items() if v.sort == INT):
        if 1 < (modulus := gcd(*(int(state[variable]) - value for state in others))) <= _MODULUS:
            remainder = plugins.apply("mod", variable, Literal(modulus, INT))
            yield plugins.apply("=", remainder, Literal(value % modulus, INT))


def _bounds(states: Sequence[State], constants: Sequence[Number]) -> Iterator[Comparison]:
    """The extremes so far; and the next constants beyond, as the states are only a sample."""
    varying = [v for v in (states[0] if states else ()) if len({s[v] for s in states}) > 1]
    forms = [Linear({variable: 1}) for variable in varying]
    for one, other in combinations(forms[:] if len(forms) <= _PAIRED else [], 2):
        forms += [one + other, one - other]
    for form in [*forms, *(-each for each in forms)]:
        highest = max(_value(form, state) for state in states)
        beyond = [constant for constant in constants if constant > highest]
        limits = [highest, *beyond[:1], *beyond[1:][-1:]]
        yield from (Comparison.reduced(form - limit) for limit in limits)


def _loop_bounds(system: HornSystem, name: str, states: Sequence[State]) -> Iterator[Comparison]:
    """A loop's test, overstepped by as much as one iteration has been seen to move it."""
    for clause in (clause for clause in system.clauses if clause.head and states):
        for call in (call for call in clause.premises if call.function == name):
            tests = filter(None, (system.about(call, atom) for atom in atoms(clause.condition)))
            for test in islice(filter(None, map(comparison, tests)), _TESTS):
                if states[0].keys() >= (form := test.form).coefficients.keys():
                    values = sorted(_value(form, state) for state in states)
                    step = min((b - a for a, b in pairwise(values) if a < b), default=1)
                    for side, _, is_strict in (test, test.opposite):
                        yield from (Comparison(side - e, False, is_strict) for e in {0, 1, step})


def _state(system: HornSystem, call: Call) -> State:
    pairs = zip(system.parameters[call.function], call.arguments)
    own = {p: argument for p, argument in pairs if p in system.counters[call.function]}
    return dict(zip(own, system.session.values(own.values())))


def _reduced(form: Linear) -> Linear:
    return Comparison.reduced(form, is_equation=True).form


def _value(form: Linear, state: State) -> Number:
    return form.constant + sum(c * state[variable] for variable, c in form.coefficients.items())
