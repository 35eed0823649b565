"""Case splitting: partial solutions that cover the examples, under a small decision tree."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.problem.terms import Term
from probe_core.search.auto.conditions import Conditions, Tests
from probe_core.search.auto.front import Front
from probe_core.search.auto.trees import (
    Pool,
    Tree,
    TreeLearner,
    as_bits,
    as_flags,
    counts,
    undominated,
)
from probe_core.search.goals.goal import Goal
from probe_core.spec.clauses import Example
from probe_core.spec.sample import Sample

_LEAVES = 4096


class Split(NamedTuple):
    """A program that fits all the examples, or else those of them that no leaf satisfies."""

    term: Term | None = None
    uncovered: tuple[Example, ...] = ()


class Cases:
    """Leaves and tests come from a bank on the sample; the tree must fit all known examples."""

    def __init__(self, front: Front, built: dict[Term, None]) -> None:
        self.goals, self.bank, self.sample = front.goals, front.bank, front.sample
        self.evaluator, self._partial = front.sample.evaluator, front.partial
        self.built = built
        """Leaves that did not come from this bank. They outlive it."""
        self.conditions = Conditions(self.bank)

    @property
    def is_possible(self) -> bool:
        return self.sample.pointwise and len(self.sample) > 1 and self.conditions.exist

    def split(self, known: Sample, bound: float, work: float) -> Split:
        leaves, leaf = self._leaves(known)
        everything = as_bits(np.ones(len(known), bool))
        missing = as_flags(everything & ~np.bitwise_or.reduce(leaves.sets), len(known))
        if missing.any():
            return Split(None, tuple(known.examples[i] for i in np.flatnonzero(missing)))
        tests = self.conditions.on(known.tables[0], work / 2)
        tree = TreeLearner(self.evaluator, leaves, tests.pool).learn(everything, bound, work / 2)

        return Split(self._term(tree, tests, leaf) if tree else None)

    def seek_leaves(self, goal: Goal, bound: float, work: float) -> None:
        """Works back from the outputs of some examples at a time."""
        meter, size = self.evaluator.meter, len(self.sample)
        until = meter.work + work
        leaves = self._leaves(self.sample)[0]
        covered = as_flags(np.bitwise_or.reduce(leaves.sets), size)

        def cover(subset: Words, share: float) -> Words | None:
            fitting = (as_flags(leaves.sets, size) >= subset).all(axis=1)
            limit = min(bound, leaves.costs[fitting].min(initial=1 << 30))
            found = self.goals.pursue(goal.only(-subset.astype(np.int64)), limit, share * work)
            if found is None:
                return None
            self.built[found.term] = None
            return self.bank.table.row(found.term) == goal.words  # type: ignore[no-any-return]

        # A leaf for each example, made to serve as many others as it can.
        for seed in np.flatnonzero(~covered):
            if meter.work < until - work / 2 and not covered[seed]:
                subset = cover(np.arange(size) == seed, 0.5 / (2 + (~covered).sum()))
                for other in np.flatnonzero(~covered):
                    if subset is not None and not subset[other] and meter.work < until - work / 2:
                        wider = cover(subset | (np.arange(size) == other), 0.25 / size)
                        subset = subset if wider is None else wider
                covered |= subset is not None and subset
        for rank, subset in enumerate(self._likely_cases(leaves, work / 16)):
            if meter.work < until:
                cover(subset, 0.3 / (rank + 3))

    def _likely_cases(self, leaves: Pool, work: float) -> Iterator[Words]:
        """What the best leaves leave over, and the two sides of the cheapest tests."""
        size = len(self.sample)
        merit = counts(leaves.sets) / np.sqrt(leaves.costs + 4.0)
        best = leaves.sets[np.argsort(-merit, kind="stable")[:3]]
        tests = self.conditions.on(self.bank.table, work).pool.sets[:64]
        sets = [*~best, *(side for test in tests for side in (test, ~test))]
        subsets = {flags.tobytes(): flags for flags in (as_flags(each, size) for each in sets)}
        return (subset for subset in subsets.values() if subset.any() and not subset.all())

    def _leaves(self, sample: Sample) -> tuple[Pool, Callable[[int], Term]]:
        bank, table, built = self.bank, sample.tables[0], list(self.built)
        serials = np.concatenate([np.empty(0, np.int64), *self._partial])
        places = bank.start.store.labels.searchsorted(serials)
        if len(serials) > 64:  # those that a cheaper one makes redundant on the bank's own sample
            subsets = self.sample.coverage(
                [Rows(bank.start.store.rows, places)], len(places)
            ).subsets
            likely = np.sort(np.argsort(-counts(subsets), kind="stable")[:_LEAVES])
            likely = np.union1d(likely, np.arange(64))
            kept = likely[undominated(self.evaluator, subsets[likely])]
            serials, places = serials[kept], places[kept]
            self._partial[:] = [serials]
        rows = np.vstack([bank.origins.replay(serials, table), *map(table.row, built)])
        sizes = bank.start.costs(places)
        costs = np.array([*sizes, *(term.size for term in built)], np.int64)
        order = np.argsort(costs, kind="stable")
        sets = sample.coverage([Rows(rows, order)], len(order)).subsets

        def leaf(choice: int) -> Term:
            at = int(order[choice])
            return bank.origins.term(serials[at]) if at < len(serials) else built[at - len(serials)]

        return Pool(sets, costs[order]), leaf

    def _term(self, tree: Tree, tests: Tests, leaf: Callable[[int], Term]) -> Term:
        branches = [self._term(branch, tests, leaf) for branch in tree.branches]
        return (
            self.conditions.branch(tests, tree.choice, *branches) if branches else leaf(tree.choice)
        )
