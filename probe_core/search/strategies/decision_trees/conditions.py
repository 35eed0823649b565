"""The tests that a decision tree can choose from: banked programs, under a conditional.

A conditional is a rule that chooses between two children, known by what it does and not by name.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple, TypeVar

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.meter import CALL
from probe_core.evaluator.table import ValueTable
from probe_core.problem.terms import Term
from probe_core.search.bank import Bank
from probe_core.search.rules import Rule
from probe_core.search.storage.boxes import Choices
from probe_core.search.trees import Array, distinct

_MOST = 1 << 15
_MOST_WORDS = 1 << 24

T = TypeVar("T")


class Conditional(NamedTuple):
    rule: Rule
    branches: tuple[int, int]
    """The positions of the two children that it chooses between. The others are its test."""
    markers: tuple[int, int]
    """Two words of the branches' sort, which show which way a test goes."""

    @property
    def test(self) -> tuple[str, ...]:
        return tuple(name for i, name in enumerate(self.rule.children) if i not in self.branches)

    def arrange(self, test: Sequence[Term], yes: Term, no: Term) -> Term:
        return self.rule.production.build(_arranged(self.branches, test, yes, no))

    def results(
        self, table: ValueTable, test: Sequence[Rows], count: int, yes: int, no: int
    ) -> Words:
        branches = (Rows(np.full(table.width, word)) for word in (yes, no))
        children = _arranged(self.branches, test, *branches)
        return table.block(self.rule.body, dict(zip(self.rule.production.slots, children)), count)


def conditionals(bank: Bank) -> Iterator[Conditional]:
    """Those of the start symbol, as far as the programs banked so far can tell."""
    no_value = bank.undefined(bank.rules.start)
    words = sorted(set(bank.start.store.rows[:64].ravel().tolist()) - {no_value})
    if len(words) < 2 or bank.table.evaluator.lanes > 1:
        return
    sorts, low, high = bank.rules.sorts, words[0], words[-1]
    trials = [(low, high), (high, low), (low, low), (words[len(words) // 2], words[1])]
    for rule in bank.rules.of[bank.rules.start]:
        alike = [
            i for i, name in enumerate(rule.children) if sorts[name] == sorts[rule.nonterminal]
        ]
        for branches in combinations(alike, 2) if len(rule.children) > 2 else ():
            conditional = Conditional(rule, branches, (low, high))
            programs = [bank.programs[name] for name in conditional.test]
            choices = Choices([banked.levels for banked in programs], bank.table.evaluator.linker)
            count = min(256, choices.cheaper_than(np.inf))
            test = [Rows(s.store.rows, own) for s, own in zip(programs, choices.tuples(0, count))]
            results = [conditional.results(bank.table, test, count, *pair) for pair in trials]
            taken, undefined = results[0] == low, results[0] == no_value
            if (
                taken.any()
                and (results[0] == high).any()
                and all(
                    ((result == np.where(taken, *pair)) | undefined).all()
                    for result, pair in zip(results, trials)
                )
            ):
                yield conditional
                break


def _arranged(branches: tuple[int, int], test: Sequence[T], yes: T, no: T) -> list[T]:
    children = list(test)
    children.insert(branches[0], yes)
    children.insert(branches[1], no)
    return children


class Tests(NamedTuple):
    """Tests that differ on the examples, each with its conditional and its programs' serials."""

    sets: Array
    """For each test, whether it holds on each example."""
    costs: Words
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
            test = [Rows(self.bank.origins.replay(each, table)) for each in serials]
            results = conditional.results(table, test, tuples.shape[1], *conditional.markers)
            usable = (results != self.bank.undefined(self.bank.rules.start)).all(axis=1)
            cost = np.sum([banked.costs(places) for banked, places in own], axis=0)
            sets.append((results == conditional.markers[0])[usable])
            costs.append(cost[usable] + self.bank.cost[conditional.rule])
            origins += [(conditional, each) for each in serials.T[usable]]
        all_sets, all_costs = np.vstack(sets), np.concatenate(costs)
        self.evaluator.meter.spend(10 * CALL + 40 * len(all_sets) + all_sets.size // 8)
        order = np.argsort(all_costs, kind="stable")
        order = order[distinct(all_sets[order])]
        return Tests(all_sets[order], all_costs[order], [origins[i] for i in order])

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
