"""The rules that choose between two of their children, known by what they do and not by name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple, TypeVar

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.table import ValueTable
from probe_core.evaluator.words import UNDEFINED_WORD
from probe_core.problem.terms import Term
from probe_core.search.bank import Bank
from probe_core.search.rules import Rule
from probe_core.search.storage.boxes import Choices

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
    words = [int(w) for w in np.unique(bank.start.store.rows[:64]) if w != UNDEFINED_WORD]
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
            taken, undefined = results[0] == low, results[0] == UNDEFINED_WORD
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
