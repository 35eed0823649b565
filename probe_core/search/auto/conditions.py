"""The tests that a decision tree can choose from: banked programs, under a conditional."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.table import ValueTable
from probe_core.evaluator.words import UNDEFINED_WORD
from probe_core.problem.terms import Term
from probe_core.search.auto.conditionals import Conditional, conditionals
from probe_core.search.auto.trees import Pool, as_bits
from probe_core.search.bank import Bank
from probe_core.search.storage.boxes import Choices
from probe_core.search.storage.store import Store

_MOST = 1 << 15
_MOST_WORDS = 1 << 24


class Tests(NamedTuple):
    """Tests that differ on the examples, each with its conditional and its programs' serials."""

    pool: Pool
    origins: Sequence[tuple[Conditional, Words]]


class Conditions:
    def __init__(self, bank: Bank) -> None:
        self.bank, self.evaluator = bank, bank.table.evaluator
        self._conditionals: list[Conditional] = []
        self._sifted: dict[Conditional, tuple[int, list[Words]]] = {}

    @property
    def exist(self) -> bool:
        self._conditionals = self._conditionals or list(conditionals(self.bank))
        return bool(self._conditionals)

    def branch(self, tests: Tests, choice: int, yes: Term, no: Term) -> Term:
        conditional, serials = tests.origins[choice]
        return conditional.arrange(list(map(self.bank.origins.term, serials)), yes, no)

    def on(self, table: ValueTable, work: float) -> Tests:
        """As many of the cheapest as the work allows, on the table's inputs."""
        most = min(_MOST, _MOST_WORDS // table.width, int(work / (400 + 30 * table.width)))
        origins: list[tuple[Conditional, Words]] = []
        sets, costs = [], []
        for conditional in self._conditionals:
            tuples = self._two_way(conditional, work / 2, max(256, most))
            own = list(zip((self.bank.programs[name] for name in conditional.test), tuples))
            serials = np.array([banked.store.labels[places] for banked, places in own])
            if table is self.bank.table:
                test = [Rows(banked.store.rows, places) for banked, places in own]
            else:
                test = [Rows(self.bank.origins.replay(each, table)) for each in serials]
            results = conditional.results(table, test, tuples.shape[1], *conditional.markers)
            usable = (results != UNDEFINED_WORD).all(axis=1)
            cost = np.sum([banked.costs(places) for banked, places in own], axis=0)
            sets.append(as_bits(results == conditional.markers[0])[usable])
            costs.append(cost[usable] + self.bank.cost[conditional.rule])
            origins += [(conditional, each) for each in serials.T[usable]]
        order = np.argsort(np.concatenate(costs), kind="stable")
        distinct = Store(self.evaluator, sets[0].shape[1])
        distinct.add(np.vstack(sets)[order])
        order = order[distinct.labels]
        return Tests(Pool(distinct.rows, np.concatenate(costs)[order]), [origins[i] for i in order])

    def _two_way(self, conditional: Conditional, work: float, most: int) -> Words:
        """The cheapest tests that go both ways on the bank's own examples."""
        meter, table = self.evaluator.meter, self.bank.table
        programs = [self.bank.programs[name] for name in conditional.test]
        choices = Choices([banked.levels for banked in programs], self.evaluator.linker)
        # Single programs keep their numbers as the bank grows; tuples of them do not.
        first, kept = self._sifted.get(conditional, (0, [])) if len(programs) == 1 else (0, [])
        until, total = meter.work + work, choices.cheaper_than(np.inf)
        while first < total and meter.work < until and sum(each.shape[1] for each in kept) < most:
            tuples = choices.tuples(first, count := min(4096, total - first))
            test = [Rows(banked.store.rows, own) for banked, own in zip(programs, tuples)]
            results = conditional.results(table, test, count, *conditional.markers)
            taken = results == conditional.markers[0]
            meter.spend(30 * count)
            kept.append(tuples[:, taken.any(axis=1) & ~taken.all(axis=1)])
            first += count
        self._sifted[conditional] = first, kept
        return np.ascontiguousarray(np.hstack([choices.tuples(0, 0), *kept])[:, :most])
