"""Case splitting: partial solutions that cover the examples, under a small decision tree."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from probe_core.machine.encoding import Words
from probe_core.machine.machine import Rows
from probe_core.machine.words import UNDEFINED_WORD
from probe_core.problem.terms import Term
from probe_core.search.auto.conditionals import Conditional, conditionals
from probe_core.search.auto.front import Front
from probe_core.search.auto.trees import Planter, Pool, Tree, counts, undominated
from probe_core.search.goals.goal import Goal
from probe_core.search.storage.boxes import Choices
from probe_core.search.storage.store import Store
from probe_core.spec.clauses import Example
from probe_core.spec.sample import Sample

_LEAVES = 4096


class Split(NamedTuple):
    """A program that fits all the examples, or else those of them that no leaf satisfies."""

    term: Term | None = None
    uncovered: tuple[Example, ...] = ()


class _Tests(NamedTuple):
    pool: Pool
    build: Callable[[int, Term, Term], Term]


class Cases:
    """Leaves and tests come from a bank on the sample; the tree must fit all known examples."""

    def __init__(self, front: Front, built: dict[Term, None]) -> None:
        self.goals, self.bank, self.sample = front.goals, front.bank, front.sample
        self.machine, self._partial = front.sample.machine, front.partial
        self.built = built
        """Leaves that did not come from this bank. They outlive it."""
        self._conditionals: list[Conditional] = []
        self._tested: dict[Conditional, tuple[int, list[Words]]] = {}

    @property
    def is_possible(self) -> bool:
        if not self._conditionals and self.sample.pointwise and len(self.sample) > 1:
            self._conditionals = list(conditionals(self.bank))
        return bool(self._conditionals)

    def split(self, known: Sample, bound: float, work: float) -> Split:
        leaves, leaf = self._leaves(known)
        everything = _bits(np.ones(len(known), bool))
        missing = _flags(everything & ~np.bitwise_or.reduce(leaves.sets), len(known))
        if missing.any():
            return Split(None, tuple(known.examples[i] for i in np.flatnonzero(missing)))
        tests = self._tests(known, work / 2)
        tree = Planter(self.machine, leaves, tests.pool).plant(everything, bound, work / 2)

        def term(tree: Tree) -> Term:
            return (
                tests.build(tree.choice, *map(term, tree.branches))
                if tree.branches
                else leaf(tree.choice)
            )

        return Split(term(tree) if tree else None)

    def seek_leaves(self, goal: Goal, bound: float, work: float) -> None:
        """Works back from the outputs of some examples at a time."""
        meter, size = self.machine.meter, len(self.sample)
        until = meter.work + work
        leaves = self._leaves(self.sample)[0]
        covered = _flags(np.bitwise_or.reduce(leaves.sets), size)

        def cover(subset: Words, share: float) -> Words | None:
            fitting = (_flags(leaves.sets, size) >= subset).all(axis=1)
            limit = min(bound, leaves.costs[fitting].min(initial=1 << 30))
            found = self.goals.pursue(goal.only(-subset.astype(np.int64)), limit, share * work)
            if found is None:
                return None
            self.built[found.term] = None
            return self.bank.table.row(found.term) == goal.words  # type: ignore[no-any-return]

        # A leaf for each example, made to serve as many others as it can.
        for seed in np.argsort(covered, kind="stable"):
            if meter.work < until - work / 2 and not covered[seed]:
                subset = cover(np.arange(size) == seed, 0.5 / (2 + (~covered).sum()))
                for other in np.flatnonzero(~covered) if subset is not None else ():
                    if not subset[other] and meter.work < until - work / 2:
                        wider = cover(subset | (np.arange(size) == other), 0.25 / size)
                        subset = subset if wider is None else wider
                covered |= subset is not None and subset
        for rank, subset in enumerate(self._likely_cases(leaves, work / 16)):
            if meter.work < until:
                cover(subset, 0.3 / (rank + 3))

    def _likely_cases(self, leaves: Pool, work: float) -> Iterator[Words]:
        """What the best leaves leave over, and the two sides of the cheapest tests."""
        size = len(self.sample)
        best = leaves.sets[
            np.argsort(-counts(leaves.sets) / np.sqrt(leaves.costs + 4.0), kind="stable")[:3]
        ]
        tests = self._tests(self.sample, work).pool.sets[:64]
        sets = [*~best, *(side for test in tests for side in (test, ~test))]
        subsets = {flags.tobytes(): flags for flags in (_flags(each, size) for each in sets)}
        return (subset for subset in subsets.values() if subset.any() and not subset.all())

    def _leaves(self, sample: Sample) -> tuple[Pool, Callable[[int], Term]]:
        bank, table, built = self.bank, sample.tables[0], list(self.built)
        serials = np.concatenate([np.empty(0, np.int64), *self._partial])
        places = bank.start.store.labels.searchsorted(serials)
        if len(serials) > 64:  # those that a cheaper one makes redundant on the bank's own sample
            subsets = self.sample.tally([Rows(bank.start.store.rows, places)], len(places)).subsets
            likely = np.sort(np.argsort(-counts(subsets), kind="stable")[:_LEAVES])
            likely = np.union1d(likely, np.arange(64))
            kept = likely[undominated(self.machine, subsets[likely])]
            serials, places = serials[kept], places[kept]
            self._partial[:] = [serials]
        rows = np.vstack([bank.origins.replay(serials, table), *map(table.row, built)])
        sizes = bank.start.costs(places)
        costs = np.array([*sizes, *(term.size for term in built)], np.int64)
        order = np.argsort(costs, kind="stable")
        sets = sample.tally([Rows(rows, order)], len(order)).subsets

        def leaf(choice: int) -> Term:
            at = order[choice]
            return bank.origins.term(serials[at]) if at < len(serials) else built[at - len(serials)]

        return Pool(sets, costs[order]), leaf

    def _tests(self, sample: Sample, work: float) -> _Tests:
        bank, table = self.bank, sample.tables[0]
        origins: list[tuple[Conditional, Words]] = []
        sets, costs = [], []
        for conditional in self._conditionals:
            most = max(
                256, min(1 << 15, int(work / (400 + 30 * table.width)), (1 << 24) // table.width)
            )
            tuples = self._splitting(conditional, work / 2, most)
            shelves = [bank.shelves[name] for name in conditional.test]
            serials = np.array([s.store.labels[own] for s, own in zip(shelves, tuples)])
            test = [Rows(s.store.rows, own) for s, own in zip(shelves, tuples)]
            if sample is not self.sample:
                test = [Rows(bank.origins.replay(own, table)) for own in serials]
            results = conditional.results(table, test, tuples.shape[1], *conditional.markers)
            usable = (results != UNDEFINED_WORD).all(axis=1)
            sets.append(_bits(results == conditional.markers[0])[usable])
            own_cost = (
                sum(s.costs(own) for s, own in zip(shelves, tuples)) + bank.cost[conditional.rule]
            )
            costs.append(own_cost[usable])
            origins += [(conditional, each) for each in serials.T[usable]]
        order = np.argsort(np.concatenate(costs), kind="stable")
        distinct = Store(self.machine, sets[0].shape[1])
        distinct.add(np.vstack(sets)[order])
        order = order[distinct.labels]

        def build(choice: int, yes: Term, no: Term) -> Term:
            conditional, serials = origins[order[choice]]
            return conditional.arrange([bank.origins.term(serial) for serial in serials], yes, no)

        return _Tests(Pool(distinct.rows, np.concatenate(costs)[order]), build)

    def _splitting(self, conditional: Conditional, work: float, most: int) -> Words:
        """The cheapest tests that go both ways on the sample."""
        meter, table = self.machine.meter, self.bank.table
        shelves = [self.bank.shelves[name] for name in conditional.test]
        choices = Choices([shelf.levels for shelf in shelves], self.machine.linker)
        # Single programs keep their numbers as the bank grows; tuples of them do not.
        first, kept = self._tested.get(conditional, (0, [])) if len(shelves) == 1 else (0, [])
        until, total = meter.work + work, choices.cheaper_than(np.inf)
        while first < total and meter.work < until and sum(each.shape[1] for each in kept) < most:
            tuples = choices.tuples(first, count := min(4096, total - first))
            test = [Rows(shelf.store.rows, own) for shelf, own in zip(shelves, tuples)]
            taken = (
                conditional.results(table, test, count, *conditional.markers)
                == conditional.markers[0]
            )
            meter.spend(30 * count)
            kept.append(tuples[:, taken.any(axis=1) & ~taken.all(axis=1)])
            first += count
        self._tested[conditional] = first, kept
        return np.ascontiguousarray(np.hstack([choices.tuples(0, 0), *kept])[:, :most])


def _bits(flags: Words) -> Words:
    """Each row of truth values as a row of bits."""
    padded = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // 64) * 64), bool)
    padded[..., : flags.shape[-1]] = flags
    return np.packbits(padded, axis=-1, bitorder="little").view("<i8")


def _flags(bits: Words, count: int) -> Words:
    return np.unpackbits(bits.view(np.uint8), axis=-1, count=count, bitorder="little").view(bool)
