"""The first process: it starts the lanes, merges what they find, and ends them."""

import signal
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from math import inf
from multiprocessing.connection import wait
from time import monotonic

from probe_core.errors import warn
from probe_core.lazy import psutil
from probe_core.problem.problem import Bodies
from probe_core.search.dealing import Hand, deal
from probe_core.search.events import Partial
from probe_core.search.lanes.courier import Courier
from probe_core.search.lanes.lane import Lane
from probe_core.search.lanes.messages import Findings, News, Report
from probe_core.search.portfolio import Portfolio
from probe_core.spec.clauses import Infeasible, Unsolved
from probe_core.spec.verifier import SMALL_EFFORT
from probe_core.verify.check import check, with_self_calls
from probe_core.workers import CAN_FORK, Worker

_MOST_LANES = 64
_TICK = 0.02
_STALLED = 3
"""A lane that is silent and uses no processor for so many seconds has hung, as it may on a lock
that another thread held at the fork."""


def in_lanes(portfolio: Portfolio, steps: Iterator[None]) -> None:
    """Goes on with the steps until the portfolio is settled. If lanes cannot, it returns early."""
    wanted = min(portfolio.cegis.options.jobs, _MOST_LANES)
    if (count := max(1, min(wanted, portfolio.budget.memory.most_copies()))) < wanted:
        warn(f"the memory limit leaves room for {count} of the {wanted} jobs")
    if CAN_FORK and count > 1 and len(hands := deal(*portfolio.loads(), count)) > 1:
        _Merger(portfolio, steps, hands).run()


class _Remote:
    """What the first process knows of a lane."""

    def __init__(self, hand: Hand, worker: Worker, clock: float, told: int) -> None:
        self.hand, self.worker, self.clock = hand, worker, clock
        self.pending = deque[Findings]()
        self.told = told
        """So many of the findings with answers."""
        self.awaited: float | None = None
        self.closest: Partial | None = None
        self.is_compiling = self.is_replacement = False
        self._looked_at, self._silences, self._times = monotonic(), 0, None

    def hear(self, report: Report) -> None:
        self.pending.append(report.findings)
        self.clock = inf if report.findings.ending else report.findings.clock
        self.awaited, self.is_compiling = report.awaited, report.is_compiling
        self._looked_at, self._silences = monotonic(), 0

    def has_stalled(self) -> bool:
        """It counts its own looks, since this process may have been suspended along with it."""
        if self.awaited is None and monotonic() > self._looked_at + 1:
            self._looked_at, times = monotonic(), None
            with suppress(psutil.Error):
                times = psutil.Process(self.worker.id).cpu_times()
            self._silences = self._silences + 1 if times == self._times else 0
            self._times = times
        return self._silences >= _STALLED


class _Merger:
    def __init__(self, portfolio: Portfolio, steps: Iterator[None], hands: Sequence[Hand]) -> None:
        self._portfolio, self._steps, self._hands = portfolio, steps, hands
        self._cegis, self._budget = portfolio.cegis, portfolio.budget
        self._courier = Courier(self._cegis)
        self._memory = self._budget.memory.part(len(hands))
        self._lanes: list[_Remote] = []
        self._answered: list[Findings] = []
        self._endings: list[Unsolved] = []
        self._warned: set[str] = set()
        self._compiling: ExitStack | None = None
        self._is_stuck = False

    def run(self) -> None:
        try:
            self._lanes.extend(map(self._started, self._hands))
            while not (self._is_stuck or self._merge(min(lane.clock for lane in self._lanes))):
                if len(self._endings) == len(self._lanes):
                    raise max(self._endings, key=lambda cause: bool(cause.advice))
                self._tell()
                self._listen()
        except OSError as error:
            warn(f"the search goes on with one core: {error}")
        finally:
            for lane in self._lanes:
                lane.worker.signal(signal.SIGKILL)  # all at once, since each takes long to end
            for lane in self._lanes:
                lane.worker.end()
            self._pause(is_wanted=False)
            if not self._portfolio.is_settled:  # a limit has ended it, so any answer is welcome
                for findings in (each for lane in self._lanes for each in lane.pending):
                    self._adopt(findings)

    def _started(self, hand: Hand) -> _Remote:
        portfolio = self._portfolio
        worker = Worker(
            lambda end: Lane(portfolio, self._courier, end).run(self._steps, hand, self._memory)
        )
        return _Remote(hand, worker, portfolio.work, len(self._answered))

    def _merge(self, until: float) -> bool:
        """Takes in all that was found before a clock that every lane has reached, or stops short.

        Returns whether the portfolio is settled.
        """
        portfolio = self._portfolio
        while True:
            due = (lane.pending for lane in self._lanes if lane.pending)
            first = min(due, key=lambda pending: pending[0].clock, default=None)
            clock = min(first[0].clock if first else inf, until)
            if portfolio.work < clock < inf:
                portfolio.work = clock
                if portfolio.is_settled:
                    return True
            if not first or clock == until:
                return False
            self._adopt(findings := first.popleft())
            if isinstance(findings.ending, Infeasible):
                raise findings.ending
            self._endings += filter(None, [findings.ending])

    def _adopt(self, findings: Findings) -> None:
        cegis, patience = self._cegis, self._portfolio.patience
        for answer in (each for each in findings.answers if self._has_arrived(each.bodies)):
            cegis.adopt(answer.bodies, answer.strategy, answer.tests, answer.signs)
            patience.factor = answer.patience
            patience.note(findings.clock)
        self._answered += [findings] if findings.answers else []
        cegis.passed_over += findings.passed_over
        cegis.ruled_out = max(cegis.ruled_out, findings.ruled_out)
        cegis.is_fitting &= findings.is_fitting

    def _has_arrived(self, bodies: Bodies) -> bool:
        """The last check of grammar and examples is repeated, on this side of the courier."""
        verdict = check(self._cegis.problem, bodies, proved=True, effort=SMALL_EFFORT)
        if is_broken := verdict.kind in ("wrong", "off-grammar"):
            warn("an answer is dropped, since it does not hold outside the process that found it")
        return not is_broken

    def _tell(self) -> None:
        clock = self._portfolio.work
        for lane in self._lanes:
            if lane.awaited is not None and lane.awaited <= clock:
                fresh = [Findings(each.clock, each.answers) for each in self._answered[lane.told :]]
                programs = (answer.bodies for each in fresh for answer in each.answers)
                lane.worker.send(self._courier.dumps(News(clock, fresh), programs))
                lane.told, lane.awaited = len(self._answered), None

    def _listen(self) -> None:
        live = [lane for lane in self._lanes if lane.clock < inf]
        ready = wait([lane.worker.connection for lane in live], _TICK)
        for lane in live:
            is_ready = lane.worker.connection in ready
            if is_ready and (data := lane.worker.receive()):
                self._note(lane, self._courier.loads(data))
            elif is_ready or lane.has_stalled():
                self._replace(lane)
        self._pause(is_wanted=any(lane.is_compiling for lane in self._lanes))
        if not self._compiling:
            self._budget.spend(0)

    def _note(self, lane: _Remote, report: Report) -> None:
        """All but its findings take effect at once."""
        cegis, budget = self._cegis, self._budget
        lane.hear(report)
        self._is_stuck |= report.is_stuck
        budget.candidates += report.candidates
        budget.banked += report.banked
        cegis.level, cegis.inexact = report.level, cegis.inexact or report.inexact
        if closest := report.closest:
            closest = closest._replace(bodies=with_self_calls(cegis.problem, closest.bodies))
            cegis.closest.succeed(lane.closest, closest)
            lane.closest = closest
        for cycle in report.cycles:
            cegis.observer.cycle(cycle)
        for message in (each for each in report.warnings if each not in self._warned):
            self._warned.add(message)
            warn(message)

    def _replace(self, lane: _Remote) -> None:
        """Its strategies start again from where they were at the fork, but only once."""
        if lane.is_replacement:
            raise ChildProcessError("one of its processes has died twice")
        new = self._lanes[self._lanes.index(lane)] = self._started(lane.hand)
        lane.worker.end()
        new.is_replacement = True
        new.pending += (each._replace(clock=new.clock) for each in lane.pending)

    def _pause(self, *, is_wanted: bool) -> None:
        """The time limit stands still while some lane compiles a kernel."""
        if is_wanted and not self._compiling:
            self._compiling = ExitStack()
            self._compiling.enter_context(self._budget.compiling())
        elif self._compiling and not is_wanted:
            self._compiling.close()
            self._compiling = None
