"""Taking common factors out of a sum as it is written, for a normal form multiplies them out."""

from collections import Counter
from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

from probe_bitvec.algebra.polynomials import NormalForms, polynomial, scaled
from probe_bitvec.algebra.sums import signed_sum
from probe_bitvec.algebra.terms import apply, name_of
from probe_bitvec.algebra.vanishing import Polynomial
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

    def negated(factor: Term) -> Polynomial:
        return polynomial(mask, scaled(forms.of(factor), -1))

    def total(products: list[_Product]) -> Term:
        parts = []
        while common := _commonest(products, forms.of, negated):
            cofactors, others = [], []
            for is_subtracted, factors in products:
                signs = [(forms.of(f), negated(f)) for f in factors]
                at = next((i for i, own in enumerate(signs) if forms.of(common) in own), None)
                if at is None:
                    others.append(_Product(is_subtracted, factors))
                else:
                    is_negated = signs[at][0] != forms.of(common)
                    rest = factors[:at] + factors[at + 1 :]
                    cofactors.append(_Product(is_subtracted != is_negated, rest))
            parts.append((False, apply("bvmul", total(cofactors), common)))
            products = others
        multiply = partial(apply, "bvmul")
        return signed_sum(parts + [(p[0], reduce(multiply, p.factors or [one])) for p in products])

    products = _products(term)
    return total(products) if any(len(each.factors) > 1 for each in products) else term


def _commonest(products: list[_Product], *forms_of: Callable[[Term], Polynomial]) -> Term | None:
    """The factor that saves the most if it is written only once."""
    counts, shortest = Counter[frozenset[Polynomial]](), dict[frozenset[Polynomial], Term]()
    for product in products:
        own = {frozenset(form_of(f) for form_of in forms_of): f for f in product.factors}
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
