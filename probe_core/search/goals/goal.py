"""What is wanted of a program, and the ways to go on from there."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.problem.terms import Term
from probe_core.search.rules import Rule

Alternatives = Sequence[tuple[int, ...] | None]
"""For each example the words that will do, the most promising first, or None if any will."""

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
