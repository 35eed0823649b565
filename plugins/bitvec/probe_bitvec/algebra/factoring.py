"""Taking common factors out of a sum as it is written, for a normal form multiplies them out."""

from collections import Counter
from collections.abc import Callable, Hashable
from functools import cache, partial, reduce
from typing import NamedTuple

from probe_bitvec.algebra.polynomials import NormalForms, polynomial, scaled
from probe_bitvec.algebra.sums import signed_sum
from probe_bitvec.algebra.terms import apply, name_of
from probe_bitvec.sorts import ones, width_of
from probe_core.plugin import Literal, Term

_MOST_FACTORS = 256
"""In all the products of one sum."""


class _Product(NamedTuple):
    is_subtracted: bool
    factors: list[Term]


def factored(term: Term, forms: NormalForms) -> Term:
    """Factors are the same if their normal forms are, or differ only in sign."""
    mask, one = ones(width_of(term.sort)), Literal(1, term.sort)

    @cache
    def either_sign(factor: Term) -> Hashable:
        return frozenset([forms.of(factor), polynomial(mask, scaled(forms.of(factor), -1))])

    def total(products: list[_Product]) -> Term:
        parts = []
        while common := _commonest(products, either_sign):
            cofactors, others = [], []
            for is_subtracted, factors in products:
                keys = list(map(either_sign, factors))
                if either_sign(common) in keys:
                    at = keys.index(either_sign(common))
                    is_negated = forms.of(factors[at]) != forms.of(common)
                    rest = factors[:at] + factors[at + 1 :]
                    cofactors.append(_Product(is_subtracted != is_negated, rest))
                else:
                    others.append(_Product(is_subtracted, factors))
            parts.append((False, apply("bvmul", total(cofactors), common)))
            products = others
        multiply = partial(apply, "bvmul")
        return signed_sum(parts + [(p[0], reduce(multiply, p.factors or [one])) for p in products])

    products = _products(term)
    return total(products) if any(len(each.factors) > 1 for each in products) else term


def _commonest(products: list[_Product], key_of: Callable[[Term], Hashable]) -> Term | None:
    """The factor that saves the most if it is written only once."""
    counts, shortest = Counter[Hashable](), dict[Hashable, Term]()
    for product in products:
        own = {key_of(factor): factor for factor in product.factors}
        counts.update(own.keys())
        for key, factor in own.items():
            shortest[key] = min(shortest.get(key, factor), factor, key=lambda each: each.size)
    shared = [key for key in counts if counts[key] > 1]
    best = max(shared, key=lambda key: (counts[key] - 1) * (shortest[key].size + 1), default=None)
    return None if best is None else shortest[best]


def _products(term: Term) -> list[_Product]:
    """No products at all if they have too many factors."""
    products, pending, count = [], [(False, term)], 0
    while pending:
        is_subtracted, part = pending.pop()
        if (name := name_of(part)) in ("bvadd", "bvsub", "bvneg"):
            *first, last = part.arguments
            pending.append((is_subtracted != (name != "bvadd"), last))
            pending += [(is_subtracted, each) for each in first]
            continue
        factors, inner = [], [part]
        while inner:
            if (count := count + 1) > 2 * _MOST_FACTORS:
                return []
            if name_of(factor := inner.pop()) == "bvmul":
                inner += reversed(factor.arguments)
            else:
                factors.append(factor)
        products.append(_Product(is_subtracted, factors))
    return products
