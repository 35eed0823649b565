"""The moves of a chain. Each wraps a program in one more rule, beside the smallest arguments."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from probe_core.evaluator.meter import PLAIN
from probe_core.search.guidance.programs import Calls, Program, size_of
from probe_core.search.rules import Rule

_CHOICES = 20_000
"""The most moves of one rule, for one of its arguments."""


class _Move(NamedTuple):
    rule: Rule
    size: int
    before: tuple[Program, ...]
    after: tuple[Program, ...]


class Moves:
    """The chain is of the start symbol, or else of a state that a `last` rule makes an output."""

    def __init__(self, calls: Calls) -> None:
        self.calls, smallest = calls, _smallest(calls)
        self.nonterminal, self.last = _chained(calls)
        self.starts = smallest[self.nonterminal]
        self._moves = [
            _Move(rule, rule.production.size + sum(map(size_of, others)), others[:at], others[at:])
            for rule, at, names in _places(calls, self.nonterminal)
            for others in islice(product(*(smallest[name] for name in names)), _CHOICES)
        ]
        self._yet_to_work = {move.rule for move in self._moves}

    def after(self, program: Program) -> Iterator[tuple[Program, int]]:
        """What each move makes of it, with the nodes that it adds."""
        calls, budget = self.calls, self.calls.budget
        if calls.cap.exceeding([program.values]):
            return
        for rule, size, before, after in self._moves:
            budget.spend(2 * PLAIN + calls.work[rule])
            budget.candidates += 1
            if moved := calls.apply(rule, *before, program, *after):
                if rule in self._yet_to_work:
                    self._yet_to_work.remove(rule)
                    calls.plain.note_working(rule.body)
                yield moved, size

    def finished(self, program: Program) -> Program | None:
        return self.calls.apply(self.last, program) if self.last else program


def _chained(calls: Calls) -> tuple[str, Rule | None]:
    start = calls.rules.start
    if not any(_places(calls, start)):
        for rule in calls.functions:
            name, *others = rule.children
            if rule.nonterminal == start and not others and any(_places(calls, name)):
                return name, rule
    return start, None


def _places(calls: Calls, name: str) -> Iterator[tuple[Rule, int, Sequence[str]]]:
    """Where the nonterminal's rules take one of its programs, and their other children."""
    for rule in calls.functions:
        for at, child in enumerate(rule.children):
            if rule.nonterminal == child == name:
                yield rule, at, rule.children[:at] + rule.children[at + 1 :]


def _smallest(calls: Calls) -> dict[str, list[Program]]:
    """Each nonterminal's leaves, or else what one rule makes of the others' smallest."""
    smallest, made = defaultdict[str, list[Program]](list), calls.leaves
    while made:
        for each in made:
            smallest[each.rule.nonterminal].append(each)
        made = [
            program
            for rule in calls.functions
            if not smallest[rule.nonterminal]
            for parts in islice(product(*(smallest[name] for name in rule.children)), _CHOICES)
            if (program := calls.apply(rule, *parts))
        ]
    return smallest
