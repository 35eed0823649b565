"""The life of one lane: it runs its strategies, reports, and takes in the others' answers."""

import signal
import warnings
from collections import deque
from collections.abc import Iterator
from multiprocessing.connection import Connection

from probe_core.errors import ProbeError
from probe_core.evaluator.meter import SECOND
from probe_core.problem.problem import Bodies
from probe_core.search.dealing import Hand
from probe_core.search.events import Cycle, Observer, Partial
from probe_core.search.lanes.courier import Courier
from probe_core.search.lanes.messages import Answer, Findings, News, Report
from probe_core.search.memory import MemoryLimit
from probe_core.search.portfolio import Portfolio
from probe_core.spec.clauses import Unsolved
from probe_core.verify.self_calls import untied

_LAG, _LEAST_LAG = 0.25, SECOND / 2
"""It learns of an answer when its clock is so much later. Only a lane that is further ahead of
another than that has to wait."""


class Lane(Observer):
    """The observer of its own copy of the search."""

    def __init__(self, portfolio: Portfolio, courier: Courier, connection: Connection) -> None:
        self._portfolio, self._courier, self._connection = portfolio, courier, connection
        self._cegis, self._budget = portfolio.cegis, portfolio.budget
        self._step_began, self._work_before = portfolio.work, self._budget.work
        self._answered_at: float | None = None
        """The clock stands still from an answer to the end of its step, which shrinks it."""
        self._answers: list[Answer] = []
        self._cycles: list[Cycle] = []
        self._warnings: list[str] = []
        self._closest: Partial | None = None
        self._state = self._cegis.ruled_out, self._cegis.is_fitting
        self._news, self._told_until = deque[Findings](), portfolio.work

    def run(self, steps: Iterator[None], hand: Hand, memory: MemoryLimit) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        warnings.showwarning = lambda message, *_, **__: self._warnings.append(str(message))
        self._portfolio.hand, self._cegis.observer = hand, self
        self._portfolio.context.is_bank_wanted = False
        self._cegis.passed_over.clear()
        self._budget.hand_over(self, self._report, memory)
        try:
            while True:
                self._step(steps)
        except Unsolved as cause:
            self._report(ending=cause)
        except (MemoryError, RecursionError, ProbeError):
            self._report(is_stuck=True)

    def answered(self, bodies: Bodies, strategy: str) -> None:
        self._answered_at = self._clock
        patience = self._portfolio.patience.factor
        self._answers.append(Answer(self._untied(bodies), strategy, patience, self._cegis.tests))

    def cycle(self, cycle: Cycle) -> None:
        self._cycles.append(cycle)

    def compiling(self) -> None:
        self._report(is_compiling=True)

    def compiled(self, seconds: float) -> None:
        self._report()

    @property
    def _clock(self) -> float:
        return self._worked_until if self._answered_at is None else self._answered_at

    @property
    def _worked_until(self) -> float:
        return self._step_began + self._portfolio.pace * (self._budget.work - self._work_before)

    def _step(self, steps: Iterator[None]) -> None:
        cegis, before = self._cegis, self._portfolio.work
        next(steps)
        if self._answers:
            self._report()
        # The portfolio also charges for a step that reports no work.
        self._step_began = max(self._worked_until, self._step_began + self._portfolio.work - before)
        self._work_before, self._answered_at = self._budget.work, None
        if cegis.passed_over or self._state != (cegis.ruled_out, cegis.is_fitting):
            self._state = cegis.ruled_out, cegis.is_fitting
            self._report(passed_over=tuple(cegis.passed_over))
            cegis.passed_over.clear()
        self._catch_up(self._clock - max(_LAG * self._clock, _LEAST_LAG))

    def _catch_up(self, until: float) -> None:
        if self._told_until < until:
            self._report(awaited=until)
            news: News = self._courier.loads(self._connection.recv())
            self._told_until = news.clock
            self._news += news.findings
        while self._news and self._news[0].clock < until:
            for answer in self._news.popleft().answers:
                self._cegis.adopt(answer.bodies, answer.strategy, answer.tests, answer.signs)
            self._answers, self._answered_at = [], None  # they are not its own
            self._cegis.passed_over.clear()

    def _report(
        self,
        *,
        passed_over: tuple[Bodies, ...] = (),
        ending: Unsolved | None = None,
        is_compiling: bool = False,
        awaited: float | None = None,
        is_stuck: bool = False,
    ) -> None:
        cegis, budget, leader = self._cegis, self._budget, self._cegis.closest.leader
        if answers := self._answers:  # which saves the others working them out
            answers[-1] = answers[-1]._replace(signs=cegis.signs)
        closest = leader if leader is not self._closest else None
        closest = closest and closest._replace(bodies=self._untied(closest.bodies))
        report = Report(
            Findings(self._clock, answers, passed_over, *self._state, ending),
            budget.candidates, budget.banked, cegis.level, closest, cegis.inexact,
            self._cycles, self._warnings, is_compiling, awaited, is_stuck,
        )  # fmt: skip
        programs = [*passed_over, *(each.bodies for each in (*answers, closest) if each)]
        self._connection.send(self._courier.dumps(report, programs))
        self._answers, self._cycles, self._warnings, self._closest = [], [], [], leader
        budget.candidates = budget.banked = 0

    def _untied(self, bodies: Bodies) -> Bodies:
        return {f.name: untied(f, bodies[f.name]) for f in self._cegis.problem.functions}
