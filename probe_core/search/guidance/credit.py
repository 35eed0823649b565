"""What a program's values say of it: their summary, and how near they are to the outputs."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from probe_core.search.guidance import structure
from probe_core.search.guidance.programs import Calls, Program, size_of

_LONGEST = 8
"""Times the wanted value's items. A longer one has them by chance, and is slow to look through."""


class Assessor:
    """This one knows nothing of the outputs, so that every program of `start` may fit."""

    def __init__(self, start: str) -> None:
        self.start = start
        self.goals: set[Hashable] = {None}
        """The summaries that the output may have."""

    def __call__(self, program: Program) -> tuple[Hashable, bool]:
        """Its summary, and whether it may fit the examples."""
        return None, program.rule.nonterminal == self.start


class PartialCredit(Assessor):
    """Summarises by the first example. If it `is_given`, it also keeps the nearest program.

    The outputs have so many `items` in all. Each further node must get one more of them right, or
    the program would only be memorising them.
    """

    def __init__(self, calls: Calls, items: int, *, is_given: bool) -> None:
        super().__init__(calls.rules.start)
        self._sorts, first = calls.rules.sorts, calls.examples[0].inputs[0]
        wanted = [w.sort.unpack(w.value) for each in calls.examples if (w := each.wanted)]
        inputs = [parameter.sort.unpack(value) for parameter, value in zip(calls.parameters, first)]
        self._largest = 1 + max(map(structure.extent, [wanted[0], *inputs]))
        self.goals = structure.summaries_like(wanted[0], self._largest)
        # A user's `equal` may heed neither length nor order. On arrays it is too slow to ask often.
        self._asks_always = not calls.examples[0].output and type(wanted[0]) is not np.ndarray
        self._items: list[structure.Items] = []
        with suppress(TypeError):
            self._items = list(map(structure.Items, wanted)) if structure.extent(wanted[0]) else []
        self.is_given = is_given and bool(self._items)
        starts = [leaf for leaf in calls.leaves if leaf.rule.nonterminal == self.start]
        self._floor = self._best = max(map(self._least_share, starts), default=0)
        self._size, self._per_node = 1, 1 / max(1, items)
        self.nearest: Program | None = None
        """The first with the most credit, if that is more than a parameter or constant has."""

    @property
    def credit(self) -> float:
        """That of the nearest, from 0 for a parameter or constant to 1."""
        return (self._best - self._floor) / (1 - self._floor)

    def __call__(self, program: Program) -> tuple[Hashable, bool]:
        name = program.rule.nonterminal
        value = self._sorts[name].unpack(program.values[0])
        summary = structure.summary(value, self._largest)
        may_fit = name == self.start and (summary in self.goals or self._asks_always)
        if name == self.start and (self.is_given or (may_fit and self._items)):
            try:
                found, wanted = structure.items(value), self._items[0]
                may_fit = may_fit and not wanted.are_far_from(found)
                if self.is_given and _share(found, wanted) > self._best:
                    self._consider(program)
            except (TypeError, ValueError):  # it is not made as the wanted one is
                pass
        return summary, may_fit

    def _consider(self, program: Program) -> None:
        size = size_of(program, self.nearest, self._size)
        needed = self._best + max(0, size - self._size) * self._per_node
        if (share := self._least_share(program)) > needed:
            self._best, self.nearest, self._size = share, program, size

    def _least_share(self, program: Program) -> float:
        values = map(self._sorts[self.start].unpack, program.values)
        with suppress(TypeError, ValueError):
            return min(map(_share, map(structure.items, values), self._items), default=0)
        return 0


def _share(found: Sequence[Any], wanted: structure.Items) -> float:
    if len(found) > _LONGEST * len(wanted.wanted):
        return 0
    return wanted.credit(found)
