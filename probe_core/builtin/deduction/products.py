"""Two questions about products that Z3 is slow with: identities, and factors of given numbers."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from math import isqrt
from typing import NamedTuple

from probe_core.builtin.deduction.linear import Linear, Number, arithmetic_name, is_numeric, linear
from probe_core.plugin import (
    INT,
    Apply,
    Literal,
    Term,
    Variable,
    evaluate,
    fold,
    is_operator,
    subterms,
    variables_in,
)

Polynomial = Mapping[frozenset[tuple[Term, int]], Number]
"""The coefficient of each monomial, which is a power of each of its unknowns."""

_MOST_MONOMIALS, _LARGEST_TERM = 2_000, 200
_LARGEST_PRODUCT, _MOST_TRIES = 10**11, 20_000


def prove(claim: Term, tick: Callable[[], None]) -> bool | Mapping[str, int] | None:
    operators = (node.operator for node in subterms(claim) if isinstance(node, Apply))
    if any(each.smt_defined or not each.smt for each in operators):
        return None  # it may be undefined
    if is_operator(claim, "not"):
        return _factored(claim, tick)
    return all(map(_is_identity, _conjuncts(claim))) or None


def _conjuncts(formula: Term) -> Iterator[Term]:
    pending = [formula]
    while pending:
        if is_operator(formula := pending.pop(), "and"):
            pending += formula.arguments
        else:
            yield formula


def _is_identity(equation: Term) -> bool:
    """Whether its sides have the same coefficients."""
    if not (is_operator(equation, "=") and is_numeric(equation.arguments[0].sort)):
        return False
    left, right = (fold(side, _expanded) for side in equation.arguments)
    return left == right


def _expanded(node: Term, parts: list[Polynomial]) -> Polynomial:
    """Whatever is no polynomial, or would be too long a one, is an unknown."""
    terms: list[tuple[frozenset[tuple[Term, int]], Number]]
    match arithmetic_name(node), parts:
        case "+", [a, b]:
            terms = [*a.items(), *b.items()]
        case "-", [*first, b]:
            terms = [*(first[0].items() if first else ()), *((m, -c) for m, c in b.items())]
        case "*", [a, b] if max(len(a) * len(b), node.size) <= _MOST_MONOMIALS:
            terms = [(_times(m, n), a[m] * b[n]) for m in a for n in b]
        case _ if isinstance(node, Literal) and is_numeric(node.sort):
            terms = [(frozenset(), node.value)]
        case _:
            terms = [(frozenset([(node, 1)]), 1)]
    total: dict[frozenset[tuple[Term, int]], Number] = {}
    for monomial, coefficient in terms:
        total[monomial] = total.get(monomial, 0) + coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def _times(*monomials: frozenset[tuple[Term, int]]) -> frozenset[tuple[Term, int]]:
    return frozenset(sum((Counter(dict(each)) for each in monomials), Counter[Term]()).items())


class _Product(NamedTuple):
    """That some linear factors multiply to a number, which is not zero."""

    factors: Sequence[Linear]
    value: int


def _factored(claim: Term, tick: Callable[[], None]) -> Mapping[str, int] | None:
    """For the claim that some equations have no solution. This is Kronecker's method.

    Each factor of a product divides its value, and each choice of a divisor is a linear equation.
    """
    products = list(filter(None, map(_product, _conjuncts(claim.arguments[0]))))
    variables = variables_in(claim)
    for forms in islice(_solutions(products, [Linear({v: 1}) for v in variables]), _MOST_TRIES):
        tick()
        if forms and not any(form.coefficients or form.constant % 1 for form in forms):
            values = {v.name: int(form.constant) for v, form in zip(variables, forms)}
            if evaluate(claim, values) is False:
                return values
    return None


def _product(equation: Term) -> _Product | None:
    sides = equation.arguments if is_operator(equation, "=") else ()
    match sorted(sides, key=lambda side: side.size):
        case [Literal(value=value, sort=sort), product] if sort == INT:
            factors = list(map(linear, _factors(product)))
            is_linear = all(type(u) is Variable for each in factors for u in each.coefficients)
            if is_linear and len(factors) > 1 and 0 < abs(value) <= _LARGEST_PRODUCT:
                return _Product(factors, value)
    return None


def _factors(term: Term) -> list[Term]:
    is_product = arithmetic_name(term) == "*" and term.size < _LARGEST_TERM
    return (
        [factor for each in term.arguments for factor in _factors(each)] if is_product else [term]
    )


def _solutions(products: Sequence[_Product], forms: list[Linear]) -> Iterator[list[Linear] | None]:
    """What the variables, given as `forms`, come to; and None for each choice that fails."""
    left = []
    for factors, value in products:
        for known in (each.constant for each in factors if not each.coefficients):
            if not known or known % 1 or value % known:
                yield None
                return
            value //= int(known)
        if unknown := [each for each in factors if each.coefficients]:
            left.append(_Product(unknown, value))
        elif value != 1:
            yield None
            return
    if not left:
        yield forms
        return
    (factor, *others), value = min(left, key=lambda each: (-len(each.factors), abs(each.value)))
    variable, coefficient = next(iter(factor.coefficients.items()))
    for divisor in _divisors(value) if others else [value]:
        by = Linear({variable: 1}) - (factor - divisor) / coefficient
        rest = [_Product([f.replace(variable, by) for f in own], n) for own, n in left]
        yield from _solutions(rest, [form.replace(variable, by) for form in forms])


def _divisors(number: int) -> list[int]:
    low = [d for d in range(1, isqrt(abs(number)) + 1) if number % d == 0]
    return [sign * d for d in sorted({*low, *(abs(number) // d for d in low)}) for sign in (1, -1)]
