"""Follows a check of `probe solve`, so that there is a result to give whenever it has to end."""

import time
from collections.abc import Callable, Iterable
from itertools import islice
from math import inf
from typing import TypeVar

from attrs import evolve

from probe_core.cli.display import Display
from probe_core.cli.messages import say
from probe_core.cli.process import INTERRUPTED
from probe_core.cli.watchdog import Watchdog
from probe_core.domains.registry import Registry
from probe_core.problem.problem import Bodies, Problem
from probe_core.search.events import Progress
from probe_core.solution.result import Result, Status

T = TypeVar("T")

_CAUSES = {"timeout": "the time ran out", "memory": "the memory ran out", "interrupted": "stopped"}


def no_answer(status: Status, reason: str = "") -> Result:
    """For when there has been no search to tell of."""
    problem = Problem((), (), plugins=Registry())
    return Result(
        problem=problem, status=status, reason=reason, interrupted=status == "interrupted"
    )


class Supervisor(Display):
    """An observer with a watchdog. `respond` gives a result to the user, and the exit status.

    If the watchdog ends the process, `last_words` gets that status first, and may give another.
    """

    def __init__(
        self,
        deadline: float | None,
        explain: bool,
        respond: Callable[[Result, float], int],
        last_words: Callable[[int], int] = lambda status: status,
    ) -> None:
        self.watchdog = Watchdog(deadline, self._respond_early)
        super().__init__(explain, self.watchdog)
        self._give, self._last_words, self._wanted = respond, last_words, 1
        self._statuses: list[int] = []
        """One for each result that has been given."""
        self._known = no_answer("unknown")
        self.frees_until = inf
        """A monotonic time. If the search ends later, so does the process."""

    @property
    def ends_process(self) -> bool:  # type: ignore[override]
        return time.monotonic() > self.frees_until

    def run(self, work: Callable[[], Result]) -> int:
        return self.respond(self.attempt(work))

    def attempt(self, work: Callable[[], T]) -> T | Result:
        """What the work returns, or else the result that says why it was cut short."""
        try:
            with self, self.watchdog:
                return work()
        except KeyboardInterrupt:
            return self._cut_short("interrupted")
        except MemoryError:
            return self._cut_short("memory")

    def give_each(self, results: Iterable[Result], count: int) -> Result:
        """Gives them as they come, and returns the last."""
        self._wanted = count
        for result in islice(results, count):
            self.close()
            self._known = result
            self._statuses.append(self._give(result, self.compile_seconds))
        return self._known

    def searching(self, problem: Problem) -> None:
        self._known = evolve(self._known, problem=problem)

    def progress(self, progress: Progress) -> None:
        self._known = evolve(
            self._known,
            closest=progress.best,
            search_seconds=progress.seconds,
            candidates=progress.candidates,
            banked=progress.banked,
        )
        super().progress(progress)

    def answered(self, bodies: Bodies, strategy: str) -> None:
        self._known = evolve(self._known, status="solved", bodies=bodies, strategy=strategy)

    def _cut_short(self, cause: Status) -> Result:
        result = evolve(self._known, interrupted=cause == "interrupted")
        if result.status == "solved":
            from probe_core.solution.solver import assessed

            return assessed(evolve(result, closest=None))
        if result.closest and cause != "memory":
            from probe_core.solution.missed_constraints import recounted

            result = evolve(result, closest=recounted(result.problem, result.closest))
        stage = "in the middle of a step" if result.problem.functions else "while reading"
        return evolve(result, status=cause, reason=f"{_CAUSES[cause]} {stage}")

    def _respond_early(self, interrupted: bool) -> int:
        self.close()
        result = self._cut_short("interrupted" if interrupted else "timeout")
        return self._last_words(self.respond(result))

    def respond(self, result: Result) -> int:
        if not self._statuses:
            return self._give(result, self.compile_seconds)
        if result.status == "solved" and len(self._statuses) < self._wanted:
            say(f"found {len(self._statuses)} of the {self._wanted} answers that were asked for")
        return INTERRUPTED if result.interrupted else max(self._statuses)
