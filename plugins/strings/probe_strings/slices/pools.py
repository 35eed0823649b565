"""Many terms at once: their values in one array, and each term built only if it is chosen."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from probe_core.plugin import Term
from probe_strings.heap import MIX

Array = np.ndarray[Any, Any]


class Pool(NamedTuple):
    values: Array
    """A column for each term: its value on each example, or a set of examples as words of bits."""
    costs: Array
    term: Callable[[int], Term]

    @property
    def size(self) -> int:
        return len(self.costs)

    def take(self, places: Array) -> "Pool":
        values = self.values.take(places, axis=1)
        return Pool(values, self.costs[places], lambda i: self.term(int(places[i])))

    def cheapest(self, count: int | None = None) -> "Pool":
        """In order of cost, and only the first of those with the same values."""
        order = np.argsort(self.costs, kind="stable")
        return self.take(order[firsts(self.values, order)][:count])

    def where(self, holds: Array) -> "Pool":
        return self.take(np.flatnonzero(holds))

    def each(self, values: Array, cost: int, build: Callable[[Term], Term]) -> "Pool":
        """One more operation on each term."""
        return Pool(values, self.costs + cost, lambda i: build(self.term(i)))

    def as_sets(self) -> "Pool":
        return self._replace(values=packed(self.values))


def of_terms(values: Any, terms: Sequence[Term]) -> Pool:
    """`values` has a row for each term."""
    return Pool(np.array(values).T, np.array([term.size for term in terms]), terms.__getitem__)


def joined(pools: Sequence[Pool]) -> Pool:
    starts = np.cumsum([0, *(pool.size for pool in pools)])

    def term(place: int) -> Term:
        which = int(starts.searchsorted(place, "right")) - 1
        return pools[which].term(place - int(starts[which]))

    values, costs = zip(*((pool.values, pool.costs) for pool in pools))
    return Pool(np.hstack(values), np.concatenate(costs), term)


def pairs(left: Pool, right: Pool, values: Any, cost: int, build: Callable[..., Term]) -> Pool:
    """`values(a, b)` and `build(a, b)` for each choice of one term from each."""
    table = values(left.values[:, :, None], right.values[:, None, :])
    return Pool(
        table.reshape(len(table), -1),
        (left.costs[:, None] + right.costs + cost).ravel(),
        lambda i: build(left.term(i // right.size), right.term(i % right.size)),
    )


def firsts(values: Array, order: Array | slice = slice(None)) -> Array:
    """Where in that order each distinct column first comes. A collision would only lose a term."""
    hashes = np.zeros(values.shape[1], np.uint64)
    for row in values:
        hashes = (hashes ^ hashes >> np.uint64(29) ^ row.astype(np.uint64)) * np.uint64(MIX)
    return np.sort(np.unique(hashes[order], return_index=True)[1])


def packed(truths: Array) -> Array:
    """From a row for each example, to a row for each 64."""
    octets = np.zeros((-(-len(truths) // 64) * 8, *truths.shape[1:]), np.uint8)
    for i, row in enumerate(truths):
        octets[i >> 3] |= row.view(np.uint8) << (i & 7)
    return np.ascontiguousarray(np.ascontiguousarray(octets.T).view(np.uint64).T)
