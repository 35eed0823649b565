"""Plain enumeration on as few examples as will do.

The main bank needs many examples to work back from. On a few, far more programs behave alike, so
this one gets further: it finds answers where there are no inverses, and rules out small ones.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from probe_core.search.enumeration import Enumeration
from probe_core.search.pcfg import Costs
from probe_core.search.run import Run
from probe_core.spec.working import WorkingSet


class Scout:
    def __init__(self, run: Run, sizes: Sequence[Costs]) -> None:
        self.run, self.has_found = run, False
        self.level = 0
        """No program of this size or less is right."""
        self._steps: Iterator[None] = self._enumerate(
            sizes, WorkingSet(run.verifier, run.working.sample.examples[: run.evaluator.lanes])
        )

    def advance(self, work: float) -> None:
        until = self.run.budget.work + work
        for _ in self._steps:
            if self.run.budget.work >= until or self.run.size <= self.level + 1:
                break

    def retire(self) -> None:
        self._steps = iter(())

    def _enumerate(self, sizes: Sequence[Costs], working: WorkingSet) -> Iterator[None]:
        while not self.has_found:
            enumeration = Enumeration(self.run, sizes, "enumeration", working=working)
            while not enumeration.is_over:
                yield from (None for _ in enumeration.next_level())
                self.level = max(self.level, enumeration.level)
                self.run.budget.spend(2_000)
                yield
            self.has_found = enumeration.found is not None
