"""Decision tree learning, on the examples that each leaf satisfies and each test accepts.

Inside, a set of examples is a column of 64-bit words, so that NumPy's loops run over many sets.
"""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import Any, NamedTuple

import numpy as np

from probe_core.evaluator.meter import SECOND

Array = np.ndarray[Any, Any]

_LONE = 4
"""The charge for a branch that serves one example, and so may have just memorised it."""

_CHEAP, _FEW = 12, 4
"""A leaf that costs less, or serves fewer examples, is taken without a look at the tests."""

_MOST_COVERING, _WIDEST = 24, 8
"""Tests are judged by a few leaves: some that together cover the examples, and the widest."""

_DEEPEST = 200
_MIX = np.uint64(0x2545_F491_4F6C_DD1D)


class Tree(NamedTuple):
    """A leaf, or a test with a branch for where it holds and one for where it does not."""

    cost: int
    choice: int
    """A position among the leaves, or among the tests."""
    branches: tuple[Tree, ...] = ()


def learn_tree(
    leaves: tuple[Array, Array],
    tests: tuple[Array, Array],
    examples: Array,
    *,
    bound: float = inf,
    beam: int = 12,
    seconds: float = inf,
    spend: Callable[[float], None] = lambda seconds: None,
) -> Tree | None:
    """The cheapest tree found below the bound that takes each of the examples to a leaf for it.

    `leaves` and `tests` each have a set of examples for each choice, and its positive cost. A set
    is a row of truth values, which may be packed as by `np.packbits(..., bitorder="little")`.
    Up to `beam` tests are tried at a node. The work is reported to `spend`, and the search ends
    after `seconds` of it, though the first, greedy tree may take eight times that.
    """
    todo, root = _columns(examples[None]), _Node(None, [], _Pool.of(*leaves), _Pool.of(*tests))
    learner, best = _Learner(spend), None
    learner.spend(30_000 + 10 * (root.leaves.sets.size + root.tests.sets.size))
    if not len(root.leaves.costs) or (todo & ~_union(root.leaves.sets)).any():
        return None
    for width in sorted({min(1, beam), min(4, beam), beam}):
        learner.limit = seconds * SECOND * (8 if width == 1 else 1)
        best = learner.grow(todo, root, best.cost if best else bound, width, 0) or best
    return best


def distinct(sets: Array) -> Array:
    """The position of the first of each kind, among rows as `learn_tree` takes them."""
    return _firsts(_columns(sets))


class _Pool(NamedTuple):
    """Leaves or tests in order of cost, with their places among those that were given."""

    sets: Array
    costs: Array
    places: Array

    @classmethod
    def of(cls, sets: Array, costs: Array) -> _Pool:
        order = np.argsort(costs, kind="stable")
        return cls(_columns(sets).take(order, axis=1), costs[order], order)

    def within(self, examples: Array) -> _Pool:
        """The cheapest of those that are alike on these examples."""
        sets = self.sets & examples
        kept = _firsts(sets)
        return _Pool(sets.take(kept, axis=1), self.costs[kept], self.places[kept])


class _Node(NamedTuple):
    """What can be done for one set of examples."""

    leaf: Tree | None
    splits: list[int]
    """Positions among `tests`, the most promising first."""
    leaves: _Pool
    tests: _Pool


class _Learner:
    def __init__(self, report: Callable[[float], None]) -> None:
        self._report, self._work, self.limit = report, 0, inf
        self._nodes: dict[bytes, _Node] = {}

    def spend(self, work: int) -> None:
        self._work += work
        self._report(work / SECOND)

    def grow(self, todo: Array, above: _Node, bound: float, beam: int, depth: int) -> Tree | None:
        self.spend(4_000)
        if depth > _DEEPEST or self._work > self.limit:
            return None
        if (key := todo.tobytes()) not in self._nodes:
            self._nodes[key] = self._node(todo, above.leaves, above.tests)
        node = self._nodes[key]
        best = node.leaf if node.leaf and node.leaf.cost < bound else None
        for rank, split in enumerate(node.splits[:beam]):
            cost, holds = int(node.tests.costs[split]), node.tests.sets[:, [split]]
            left = (best.cost if best else bound) - cost
            narrower = max(1, (beam + 1) // 2 - rank // 2)
            yes = left > 2 and self.grow(holds, node, left - 1, narrower, depth + 1)
            if yes and (no := self.grow(todo & ~holds, node, left - yes.cost, narrower, depth + 1)):
                best = Tree(cost + yes.cost + no.cost, int(node.tests.places[split]), (yes, no))
        return best

    def _node(self, todo: Array, leaves: _Pool, tests: _Pool) -> _Node:
        total, leaf = int(_counts(todo)[0]), None
        self.spend(12_000 + 4 * leaves.sets.size)
        if len(whole := np.flatnonzero(_counts(leaves.sets & todo) == total)):
            cost = int(leaves.costs[whole[0]])
            leaf = Tree(cost + _LONE * (total == 1), int(leaves.places[whole[0]]))
        if not len(tests.costs) or (leaf and (leaf.cost < _CHEAP or total < _FEW)):
            return _Node(leaf, [], leaves, tests)
        self.spend(180_000 + 24 * (leaves.sets.size + tests.sets.size))
        leaves, tests = leaves.within(todo), tests.within(todo)
        return _Node(leaf, self._splits(todo, leaves, tests), leaves, tests)

    def _splits(self, todo: Array, leaves: _Pool, tests: _Pool) -> list[int]:
        """Two rankings take turns: by the likely cost of the whole tree, and by the best side.

        A side is good if one leaf serves all of it, and it is large for what that costs.
        """
        count, sides = len(tests.costs), np.hstack([tests.sets, tests.sets ^ todo])
        sizes, served = _counts(sides), np.full(2 * count, inf)
        covering = _covering(leaves)
        widest = _best((leaves.costs + 8) / (_counts(leaves.sets) + 0.01), _WIDEST)
        for leaf in sorted({*covering, *widest}, reverse=True):
            self.spend(sides.size)
            served[~(sides & ~leaves.sets[:, [leaf]]).any(axis=0)] = leaves.costs[leaf]
        served += _LONE * (sizes == 1)
        self.spend(len(covering) * (12_000 + 2 * sides.size + 6 * count))
        likely = np.where(served < inf, served, _estimates(sides, leaves, covering))
        served[sizes == _counts(todo)] = served[sizes == 0] = likely[sizes == 0] = inf
        by_tree = _best(tests.costs + likely[:count] + likely[count:], 12)
        by_side = _best((served + np.tile(tests.costs, 2) + 30) / np.maximum(sizes, 1) ** 2.0, 4)
        in_turn = (own[at] for at in range(12) for own in (by_tree, by_side) if at < len(own))
        return list(dict.fromkeys(side % count for side in in_turn))


def _covering(leaves: _Pool) -> list[int]:
    """A few leaves that cover the examples, chosen greedily."""
    chosen, left = list[int](), leaves.sets
    while len(chosen) < _MOST_COVERING and (gains := _counts(left)).any():
        chosen.append(best := int((gains / np.sqrt(leaves.costs + 8)).argmax()))
        left = left & ~left[:, [best]]
    return chosen


def _estimates(sides: Array, leaves: _Pool, covering: list[int]) -> Array:
    """What a tree for each side may cost: the leaves that it needs, plus the entropy among them.

    It needs a leaf for the examples that no other of the covering leaves satisfies.
    """
    needed: dict[int, Array] = {}
    kept = set(covering)
    for leaf in reversed(covering):
        alone = leaves.sets[:, [leaf]] & ~_union(leaves.sets[:, list(kept - {leaf})])
        if alone.any():
            needed[leaf] = _counts(sides & alone)
        else:
            kept.remove(leaf)
    tallies = np.array(list(needed.values()))
    shares = np.maximum(tallies, 1) / np.maximum(tallies.sum(axis=0), 1)
    entropy = -(tallies * np.log2(shares)).sum(axis=0).round(6)  # so that machines agree
    return (leaves.costs[list(needed)] + 4) @ (tallies > 0) + np.maximum(entropy, 4)  # type: ignore[no-any-return]


def _best(scores: Array, count: int) -> list[int]:
    """The least that are finite, and of equals the first."""
    limit = np.partition(scores, min(count, len(scores)) - 1)[:count].max()
    near = np.flatnonzero((scores <= limit) & (scores < inf))
    return near[np.argsort(scores[near], kind="stable")[:count]].tolist()  # type: ignore[no-any-return]


def _columns(sets: Array) -> Array:
    packed = np.packbits(sets, axis=1, bitorder="little") if sets.dtype == bool else sets
    octets = np.ascontiguousarray(packed).view(np.uint8)
    if spare := -octets.shape[1] % 8:
        octets = np.hstack([octets, np.zeros((len(octets), spare), np.uint8)])
    return np.ascontiguousarray(octets.view(np.uint64).T)


def _counts(sets: Array) -> Array:
    return np.bitwise_count(sets).sum(axis=0, dtype=np.int32)  # type: ignore[no-any-return]


def _union(sets: Array) -> Array:
    return np.bitwise_or.reduce(sets, axis=1, keepdims=True)


def _firsts(sets: Array) -> Array:
    """Where each distinct set first comes. A collision would only lose a choice."""
    hashes = np.zeros(sets.shape[1], np.uint64)
    for row in sets:
        hashes = (hashes ^ hashes >> np.uint64(29) ^ row) * _MIX
    return np.sort(np.unique(hashes, return_index=True)[1])
