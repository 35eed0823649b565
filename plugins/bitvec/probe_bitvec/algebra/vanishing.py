"""Polynomials that are zero everywhere modulo 2^width, such as `2^(width-1) x (x - 1)`.

A product of k consecutive integers is a multiple of k!. So the falling factorial
`x (x-1) ... (x-k+1)` vanishes once it is multiplied by the powers of two that k! lacks, and the
coefficient of `x^k` matters only modulo that multiplier. Several unknowns work alike.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from math import prod
from typing import TypeAlias

Monomial: TypeAlias = tuple[int, ...]
"""Its factors in order."""
Polynomial: TypeAlias = frozenset[tuple[Monomial, int]]
Summands: TypeAlias = Iterable[tuple[Monomial, int]]

_MOST_EXPANDED = 256
"""Summands of a falling factorial. A monomial whose own has more keeps its coefficient."""
_MOST_SHIFTS = 8


def reduced(mask: int, form: Summands, degree: int | None = None) -> Polynomial:
    """The same function, with each coefficient up to that degree as near zero as it can be."""
    by_degree: dict[int, dict[Monomial, int]] = defaultdict(lambda: defaultdict(int))
    for monomial, coefficient in form:
        by_degree[len(monomial)][monomial] += coefficient
    for own in range(max(by_degree, default=0) if degree is None else degree, 1, -1):
        for monomial, coefficient in list(by_degree[own].items()):
            modulus = _modulus(mask, monomial)
            excess = (coefficient + (modulus - 1) // 2) & -modulus & mask
            for lower, multiple in _falling_factorial(monomial) if excess else ():
                by_degree[len(lower)][lower] -= excess * multiple
    return frozenset(
        (m, c & mask) for own in by_degree.values() for m, c in own.items() if c & mask
    )


def sparse(mask: int, form: Polynomial) -> Polynomial:
    """The same function, with fewer summands if reducing a large coefficient had added some."""
    for monomial in sorted((m for m, _ in form if len(m) > 1), key=lambda m: (-len(m), m)):
        modulus = _modulus(mask, monomial)
        if any(c % modulus == 0 for _, c in form) and mask < modulus * _MOST_SHIFTS:
            zero = list(_falling_factorial(monomial))
            shifted = (
                reduced(mask, [*form, *((m, c * shift) for m, c in zero)], len(monomial) - 1)
                for shift in range(modulus, mask, modulus)
            )
            form = min([form, *shifted], key=len)
    return form


def _modulus(mask: int, monomial: Monomial) -> int:
    if len(set(monomial)) == len(monomial):
        return mask + 1
    powers = Counter(monomial).values()
    twos = sum(power - power.bit_count() for power in powers)  # Legendre's formula
    return (mask >> twos if prod(powers) <= _MOST_EXPANDED else mask) + 1


def _falling_factorial(monomial: Monomial) -> Iterator[tuple[Monomial, int]]:
    expansions = []
    for factor, power in Counter(monomial).items():
        coefficients = [1]
        for step in range(1, power):
            coefficients = [a - step * b for a, b in zip([0, *coefficients], [*coefficients, 0])]
        expansions.append([((factor,) * n, c) for n, c in enumerate(coefficients, 1)])
    for choice in product(*expansions):
        yield sum((m for m, _ in choice), ()), prod(c for _, c in choice)
