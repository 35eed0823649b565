"""What is wanted of a program, and the ways to go on from there."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from math import inf
from typing import Any, NamedTuple, Protocol

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.problem.extras import ANYTHING
from probe_core.problem.terms import Literal, Term
from probe_core.search.bank import Bank
from probe_core.search.rules import Rule
from probe_core.search.storage.boxes import Choices
from probe_core.search.storage.lookup import Alternatives, Lookup

Wanted = Sequence[Any]
"""For each example a list of plain values, or ANYTHING, or a predicate."""


class Goal(NamedTuple):
    """A program of the nonterminal whose row equals `words` on the bits in `care`.

    If there are `alternatives`, any of them will do, and `words` has the first of each.
    """

    nonterminal: str
    words: Words
    care: Words
    alternatives: Alternatives | None = None

    @classmethod
    def among(cls, nonterminal: str, alternatives: Alternatives) -> Goal:
        words = np.array([each[0] if each else 0 for each in alternatives], np.int64)
        care = np.array([-1 if each else 0 for each in alternatives], np.int64)
        several = any(each and len(each) > 1 for each in alternatives)
        return cls(nonterminal, words, care, tuple(alternatives) if several else None)

    @property
    def key(self) -> Hashable:
        return self.nonterminal, self.alternatives or (self.words.tobytes(), self.care.tobytes())

    def listed(self) -> Alternatives:
        """For a goal that cares for all of a word or none."""
        exact = zip(self.words.tolist(), self.care.tolist())
        return self.alternatives or [(word,) if care else None for word, care in exact]

    def only(self, columns: Words) -> Goal:
        """The same goal on the columns that are -1, and none on those that are 0."""
        return Goal(self.nonterminal, self.words & columns, self.care & columns)

    def is_met_by(self, row: Words) -> bool:
        if self.alternatives is None:
            return not ((row ^ self.words) & self.care).any()
        return all(
            each is None or word in each for word, each in zip(row.tolist(), self.alternatives)
        )


class Found(NamedTuple):
    cost: int
    term: Term


class Banked(NamedTuple):
    """A banked program, whose term is built only if it ends up in an answer."""

    cost: int
    nonterminal: str
    position: int


Child = Found | Banked | Goal


class Branch(NamedTuple):
    """A rule with some children settled and a goal for each of the others."""

    effort: float
    rule: Rule
    children: Sequence[Child]


class Tactic(Protocol):
    def branches(self, goal: Goal, bound: float, effort: float) -> Iterator[Branch]:
        """Ways to meet the goal for less than `bound`, those that deserve the most effort first."""


def ranked(costs: Words, gains: Words, count: int) -> Words:
    """The `count` most promising of programs that are in order of cost.

    The cheapest, those that settle the most of a goal, and the best bargains take turns.
    """
    positions = np.arange(len(costs))
    if len(costs) < 2 or gains.min() == gains.max():
        return positions[:count]
    rank = 3 * positions + 2
    for turn, merit in enumerate((gains / (costs + 1), gains)):
        order = np.argsort(-merit, kind="stable")
        rank[order] = np.minimum(rank[order], 3 * positions + turn)
    return np.argsort(rank)[:count]


class Goals:
    """Goals on one bank as it is now: all that a tactic may ask of the top-down search."""

    def __init__(self, bank: Bank) -> None:
        self.bank, self.evaluator = bank, bank.table.evaluator
        self._lookups: dict[str, Lookup] = {}
        self._choices: dict[tuple[str, ...], Choices] = {}
        self._until: float = inf
        leaves = (cost for rule, cost in bank.cost.items() if rule.production.pattern.size == 1)
        self._constant_cost = max(leaves, default=1)

    @property
    def is_spent(self) -> bool:
        return self.evaluator.meter.work >= self._until

    def meet(self, goal: Goal, bound: float, effort: float) -> Found | None:
        """A program that meets the goal and costs less than the bound."""
        raise NotImplementedError

    def count_tactics(self, nonterminal: str) -> int:
        raise NotImplementedError

    def lookup(self, nonterminal: str) -> Lookup:
        if nonterminal not in self._lookups:
            self._lookups[nonterminal] = Lookup(self.bank.programs[nonterminal].store)
        return self._lookups[nonterminal]

    def choices(self, nonterminals: tuple[str, ...]) -> Choices:
        if nonterminals not in self._choices:
            levels = [self.bank.programs[name].levels for name in nonterminals]
            self._choices[nonterminals] = Choices(levels, self.evaluator.linker)
        return self._choices[nonterminals]

    def banked(self, nonterminal: str, position: int) -> Banked:
        return Banked(self.bank.programs[nonterminal].cost(position), nonterminal, position)

    def row(self, program: Found | Banked) -> Words:
        if isinstance(program, Found):
            return self.bank.table.row(program.term)
        return self.bank.programs[program.nonterminal].store.rows[program.position]  # type: ignore[no-any-return]

    def constant(self, goal: Goal) -> Found | None:
        """A literal that meets the goal, where the grammar allows any."""
        if goal.nonterminal not in self.bank.rules.open or self.evaluator.lanes > 1:
            return None
        listed: Sequence[int] = [int(np.bitwise_or.reduce(goal.words))]
        for word in next(filter(None, goal.alternatives or ()), listed) if goal.care.any() else ():
            is_value = word != self.bank.undefined(goal.nonterminal)
            if is_value and goal.is_met_by(np.full(len(goal.words), word)):
                sort = self.bank.rules.sorts[goal.nonterminal]
                literal = Literal(self.evaluator.decode(sort, np.array([word]))[0], sort)
                if literal not in self.bank.rules.barred or np.count_nonzero(goal.care) > 1:
                    return Found(self._constant_cost, literal)
        return None

    def values(self, goal: Goal, most: int) -> Wanted | None:
        """The goal in plain values, unless it is about only some bits of one."""
        if any(care not in (0, -1) for care in goal.care.tolist()):
            return None
        alternatives = goal.listed()
        words = [word for each in alternatives for word in (each or ())[:most]]
        sort = self.bank.rules.sorts[goal.nonterminal]
        values = iter(self.evaluator.decode(sort, np.array(words, np.int64)))
        return [[*islice(values, len(each[:most]))] if each else ANYTHING for each in alternatives]

    def goal(self, nonterminal: str, wanted: Wanted) -> Goal:
        values = [value for each in wanted if each is not ANYTHING for value in each]
        self.evaluator.meter.spend(8_000 + 300 * len(values))
        words = iter(self.evaluator.encode(self.bank.rules.sorts[nonterminal], values).tolist())
        alternatives = [
            None if each is ANYTHING else tuple(islice(words, len(each))) for each in wanted
        ]
        return Goal.among(nonterminal, alternatives)
