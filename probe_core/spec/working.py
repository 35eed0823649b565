"""The examples that a bank is built on: a few, and one more whenever those prove too few."""

from __future__ import annotations

from collections.abc import Sequence

from probe_core.problem.problem import Bodies
from probe_core.spec.clauses import Example
from probe_core.spec.verifier import Verifier

_ENOUGH = 8


class WorkingSet:
    """`sample` is replaced as it grows, which tells its banks to start again."""

    def __init__(self, verifier: Verifier, examples: Sequence[Example]) -> None:
        self.verifier, self.sample = verifier, verifier.sample(examples)
        self._meter = verifier.evaluator.meter
        self._is_nested = any(clause.guesses for clause in verifier.specification.clauses)
        self._passed_over: Bodies | None = None
        self._grown_at = 0

    def include(self, examples: Sequence[Example]) -> None:
        if fresh := [example for example in examples if example not in self.sample.examples]:
            self.sample = self.verifier.sample([*self.sample.examples, *fresh])
            self._passed_over, self._grown_at = None, self._meter.work
            self.verifier.check_consistent()

    def passes_over(self, bodies: Bodies) -> bool:
        """Whether the program is wrong, and not worth starting again for.

        With nested calls a counterexample refutes little more than its own program, so the sample
        grows only each time that the work has grown by half.
        """
        is_early = self._meter.work < 1.5 * self._grown_at
        if not (self._is_nested and len(self.sample) >= _ENOUGH and is_early):
            return False
        if is_wrong := self.verifier.fails_a_trial(bodies):
            self._passed_over = self._passed_over or bodies
        return is_wrong

    def reconsider(self) -> bool:
        """Before programs are said to have run out: one that was passed over may hide another."""
        if self._passed_over is None:
            return False
        sample = self.sample
        self.include(self.verifier.try_out(self._passed_over)[:1])
        return self.sample is not sample
