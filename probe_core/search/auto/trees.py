"""Small decision trees, from sets of examples: those a leaf satisfies and those a test accepts."""

from __future__ import annotations

from math import inf
from typing import NamedTuple

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Evaluator
from probe_core.search.goals.lookup import scan

SINGLETON_COST = 4
"""The charge for a branch that serves one example, and so may have just memorised it."""

_LABELS = 24
_DEEPEST = 200


class Pool(NamedTuple):
    """Programs in order of cost, each with a row of bits, one for each example."""

    sets: Words
    costs: Words


class Tree(NamedTuple):
    """A leaf, or a test with two branches. `choice` is a position in the one pool or the other."""

    cost: int
    choice: int
    branches: tuple[Tree, ...] = ()


def as_bits(flags: Words) -> Words:
    """Each row of truth values as a row of bits."""
    padded = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // 64) * 64), bool)
    padded[..., : flags.shape[-1]] = flags
    return np.packbits(padded, axis=-1, bitorder="little").view(np.int64)


def as_flags(bits: Words, count: int) -> Words:
    return np.unpackbits(bits.view(np.uint8), axis=-1, count=count, bitorder="little").view(bool)


def counts(sets: Words) -> Words:
    return np.bitwise_count(sets.view(np.uint64)).sum(axis=-1, dtype=np.int64)  # type: ignore[no-any-return]


def undominated(evaluator: Evaluator, sets: Words) -> Words:
    """The positions of the sets that are not empty and lie within no earlier one."""
    return np.flatnonzero(
        (scan(evaluator, sets, sets, sets) == np.arange(len(sets))) & sets.any(axis=1)
    )


class TreeLearner:
    """Greedy by an estimate of the whole cost. It tries more tests at a node as work allows."""

    def __init__(self, evaluator: Evaluator, leaves: Pool, tests: Pool) -> None:
        self.evaluator, self.leaves, self.tests = evaluator, leaves, tests
        self._orders: dict[bytes, tuple[Tree | None, Words]] = {}
        self._until = inf

    def learn(self, examples: Words, bound: float, work: float) -> Tree | None:
        meter, best = self.evaluator.meter, None
        until = meter.work + work
        for beam in (1, 3, 8, 24):
            self._until = until if beam > 1 else meter.work + 8 * work
            best = self._grow(examples, best.cost if best else bound, beam, 0) or best
        return best

    def _grow(self, examples: Words, bound: float, beam: int, depth: int) -> Tree | None:
        self.evaluator.meter.spend(5_000)
        if bound <= 1 or depth > _DEEPEST or self.evaluator.meter.work > self._until:
            return None
        if (key := examples.tobytes()) not in self._orders:
            self._orders[key] = self._options(examples)
        leaf, order = self._orders[key]
        best = leaf if leaf and leaf.cost < bound else None
        for test in order[:beam].tolist():
            left = (best.cost if best else bound) - (cost := int(self.tests.costs[test]))
            accepted, narrower = self.tests.sets[test], (beam + 1) // 2
            if (yes := self._grow(examples & accepted, left - 1, narrower, depth + 1)) and (
                no := self._grow(examples & ~accepted, left - yes.cost, narrower, depth + 1)
            ):
                best = Tree(cost + yes.cost + no.cost, test, (yes, no))
        return best

    def _options(self, examples: Words) -> tuple[Tree | None, Words]:
        """The cheapest leaf for all these examples, and the tests worth trying, best first."""
        kept = undominated(self.evaluator, self.leaves.sets & examples)
        leaves = Pool(self.leaves.sets[kept] & examples, self.leaves.costs[kept])
        total, leaf = int(counts(examples)), None
        if len(whole := np.flatnonzero(counts(leaves.sets) == total)):
            cost = int(leaves.costs[whole[0]]) + SINGLETON_COST * (total == 1)
            leaf = Tree(cost, int(kept[whole[0]]))
            if total == 1 or cost <= 2 + self.tests.costs[:1].sum() + 2 * leaves.costs[0]:
                return leaf, kept[:0]
        yes = self.tests.sets & examples
        sizes = counts(yes)
        tests = np.flatnonzero((sizes > 0) & (sizes < total))
        # Of the tests that split these examples alike, the cheapest.
        keys = yes[tests] @ np.arange(1, 2 * yes.shape[1], 2) ** 9
        tests = tests[np.sort(np.unique(keys, return_index=True)[1])]
        labels = _labels(leaves, examples)
        self.evaluator.meter.spend(
            300_000 + yes.size * 10 + len(tests) * len(labels.sets) * (30 + 4 * yes.shape[1])
        )
        scores = self.tests.costs[tests].astype(float)
        for side in (yes[tests], ~yes[tests] & examples):
            scores += self._estimates(side, leaves, labels)
        return leaf, tests[np.argsort(scores, kind="stable")[:24]]

    def _estimates(self, sides: Words, leaves: Pool, labels: Pool) -> Words:
        """For each set of examples, what its tree is likely to cost."""
        covering = scan(self.evaluator, sides, sides, leaves.sets)
        exact = leaves.costs[covering] + SINGLETON_COST * (counts(sides) == 1)
        tallies = np.array([counts(sides & label) for label in labels.sets]).reshape(
            len(labels.sets), len(sides)
        )
        shares = tallies / np.maximum(1, tallies.sum(axis=0))
        surprise = -(tallies * np.log2(np.where(shares > 0, shares, 1))).sum(axis=0)
        guess = (labels.costs + 4) @ (tallies > 0) + np.maximum(surprise.round(6), 4)
        return np.where(covering >= 0, exact, guess)  # type: ignore[no-any-return]


def _labels(leaves: Pool, examples: Words) -> Pool:
    """A few leaves that cover the examples, each with those that no other of them satisfies."""
    chosen: list[int] = []
    left = examples
    while left.any() and len(chosen) < _LABELS and (gains := counts(leaves.sets & left)).any():
        chosen.append(int((gains / np.sqrt(leaves.costs + 8)).argmax()))
        left = left & ~leaves.sets[chosen[-1]]
    own: dict[int, Words] = {}
    for leaf in reversed(chosen[:]):
        others = np.bitwise_or.reduce(leaves.sets[[other for other in chosen if other != leaf]])
        if (leaves.sets[leaf] & ~others).any():
            own[leaf] = leaves.sets[leaf] & ~others
        else:
            chosen.remove(leaf)
    return Pool(
        np.array(list(own.values()), np.int64).reshape(len(own), len(examples)),
        leaves.costs[list(own)],
    )
