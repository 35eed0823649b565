"""Decision tree learning, on the examples that each leaf satisfies and each test accepts."""

from __future__ import annotations

from math import inf
from typing import NamedTuple

import numpy as np
from bitarray import bitarray

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Evaluator
from probe_core.search.storage.subsets import Subsets

SINGLETON_COST = 4
"""The charge for a branch that serves one example, and so may have just memorised it."""

_LABELS = 24
_DEEPEST = 200


class Pool(NamedTuple):
    """Programs in order of cost, each with its set of examples."""

    sets: Subsets
    costs: Words


class Tree(NamedTuple):
    """A leaf, or a test with two branches. `choice` is a position in the one pool or the other."""

    cost: int
    choice: int
    branches: tuple[Tree, ...] = ()


class TreeLearner:
    """Greedy by an estimate of the whole cost. It tries more tests at a node as work allows."""

    def __init__(self, evaluator: Evaluator, leaves: Pool, tests: Pool) -> None:
        self.evaluator, self.leaves, self.tests = evaluator, leaves, tests
        self._orders: dict[bytes, tuple[Tree | None, Words]] = {}
        self._until = inf

    def learn(self, examples: bitarray, bound: float, work: float) -> Tree | None:
        meter, best = self.evaluator.meter, None
        until = meter.work + work
        for beam in (1, 3, 8, 24):
            self._until = until if beam > 1 else meter.work + 8 * work
            best = self._grow(examples, best.cost if best else bound, beam, 0) or best
        return best

    def _grow(self, examples: bitarray, bound: float, beam: int, depth: int) -> Tree | None:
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

    def _options(self, examples: bitarray) -> tuple[Tree | None, Words]:
        """The cheapest leaf for all these examples, and the tests worth trying, best first."""
        within = self.leaves.sets & examples
        kept = within.undominated(self.evaluator)
        leaves = Pool(within.take(kept), self.leaves.costs[kept])
        total, leaf = examples.count(), None
        if len(whole := np.flatnonzero(leaves.sets.counts() == total)):
            cost = int(leaves.costs[whole[0]]) + SINGLETON_COST * (total == 1)
            leaf = Tree(cost, int(kept[whole[0]]))
            if total == 1 or cost <= 2 + self.tests.costs[:1].sum() + 2 * leaves.costs[0]:
                return leaf, kept[:0]
        accepted = self.tests.sets & examples
        sizes = accepted.counts()
        tests = np.flatnonzero((sizes > 0) & (sizes < total))
        tests = tests[accepted.take(tests).distinct()]
        yes, labels = accepted.take(tests), _labels(leaves, examples)
        each = len(labels.sets) * (30 + 4 * Subsets.width(len(examples)))
        self.evaluator.meter.spend(300_000 + 10 * accepted.rows.size + len(tests) * each)
        scores = self.tests.costs[tests].astype(float)
        for side in (yes, yes ^ examples):
            scores += self._estimates(side, leaves, labels)
        return leaf, tests[np.argsort(scores, kind="stable")[:24]]

    def _estimates(self, sides: Subsets, leaves: Pool, labels: Pool) -> Words:
        """For each set of examples, what its tree is likely to cost."""
        covering = sides.first_supersets(leaves.sets, self.evaluator)
        exact = leaves.costs[covering] + SINGLETON_COST * (sides.counts() == 1)
        tallies = np.zeros((len(labels.sets), len(sides)), np.int64)
        for i, tally in enumerate(tallies):
            tally += (sides & labels.sets[i]).counts()
        shares = tallies / np.maximum(1, tallies.sum(axis=0))
        surprise = -(tallies * np.log2(np.where(shares > 0, shares, 1))).sum(axis=0)
        guess = (labels.costs + 4) @ (tallies > 0) + np.maximum(surprise.round(6), 4)
        return np.where(covering >= 0, exact, guess)  # type: ignore[no-any-return]


def _labels(leaves: Pool, examples: bitarray) -> Pool:
    """A few leaves that cover the examples, each with those that no other of them satisfies."""
    chosen: list[int] = []
    left = examples
    while left.any() and len(chosen) < _LABELS and (gains := (leaves.sets & left).counts()).any():
        chosen.append(int((gains / np.sqrt(leaves.costs + 8)).argmax()))
        left = left & ~leaves.sets[chosen[-1]]
    own: dict[int, bitarray] = {}
    for leaf in reversed(chosen[:]):
        others = leaves.sets.take([other for other in chosen if other != leaf]).union()
        if (alone := leaves.sets[leaf] & ~others).any():
            own[leaf] = alone
        else:
            chosen.remove(leaf)
    flags = np.frombuffer(b"".join(each.unpack() for each in own.values()), bool)
    return Pool(Subsets.of(flags.reshape(len(own), len(examples))), leaves.costs[list(own)])
