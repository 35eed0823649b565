"""A bank that grows by turns, with all that works on it between the turns."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.problem.grammar import Production
from probe_core.search.enumeration import Enumeration, PartialSolutions
from probe_core.search.goals.goal import Goal
from probe_core.search.goals.solver import Goals
from probe_core.search.learning import Learner


class Front:
    """Its partial solutions go into `fits`, which may be shared with other fronts."""

    def __init__(self, enumeration: Enumeration, fits: list[dict[Production, float]]) -> None:
        self.enumeration, run = enumeration, enumeration.run
        self.sample, self.bank = enumeration.sample, enumeration.banks[0]
        # On a Boolean target nearly every program satisfies a subset of its own.
        scheme = "largest-subset" if run.evaluator.lanes > 1 else run.options.select
        self.learner = Learner(scheme, self.sample, fits)
        self.goals = Goals(self.bank, inverses=run.options.inverses)
        self.partial: list[Words] = []
        """The serials of the partial solutions that were selected."""
        self.work = 0
        self._steps = _levels(enumeration)

    def grow(self, work: float, last_level: float = inf) -> None:
        budget = self.bank.budget
        began = budget.work
        for partial in self._steps:
            budget.spend(2_000)
            if not self.bank.full and (serials := self.learner.observe(partial)) is not None:
                self.partial.append(serials[0])
            if budget.work - began >= work or self.enumeration.level >= last_level:
                break
        self.work += budget.work - began
        self.goals.refresh()

    @property
    def goal(self) -> Goal | None:
        """The outputs, if they are all known and may be worked back from."""
        outputs = self.sample.outputs
        if outputs is None or self.enumeration.is_over or not self.enumeration.run.options.inverses:
            return None
        return Goal(self.bank.rules.start, outputs, np.full(len(outputs), -1))


def _levels(enumeration: Enumeration) -> Iterator[PartialSolutions | None]:
    while not enumeration.is_over:
        yield from enumeration.next_level()
        yield None
