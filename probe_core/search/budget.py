"""What a search may use: time and memory. Limits are noticed whenever work is spent."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from probe_core.errors import OutOfTime
from probe_core.evaluator.meter import Meter
from probe_core.search.events import Observer
from probe_core.search.memory import MemoryLimit
from probe_core.search.options import Options

_UNWATCHED_SECONDS = 0.25
"""Memory is read from then on at the latest, whatever the banks have asked for."""


class Budget(Meter):
    def __init__(self, options: Options, observer: Observer) -> None:
        super().__init__()
        self.candidates = self.banked = 0
        """Programs evaluated, and distinct ones kept, by all the banks so far."""
        self.report: Callable[[], None] = lambda: None
        self._report_period = 0.1
        self._observer = observer
        self._started = self._next_look = self._next_report = time.monotonic()
        self._timeout = float("inf") if options.timeout is None else options.timeout
        self.memory = options.memory or MemoryLimit(None)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return self._timeout - self.seconds

    def spend(self, work: int) -> None:
        self.work += work
        if (now := time.monotonic()) >= self._next_look:
            self._next_look = now + 0.01
            if now - self._started >= self._timeout:
                raise OutOfTime
            if self.memory.is_watched or now - self._started > _UNWATCHED_SECONDS:
                self.memory.check()
            if now >= self._next_report:
                self._next_report = now + self._report_period
                self.report()

    def hand_over(
        self, observer: Observer, report: Callable[[], None], memory: MemoryLimit
    ) -> None:
        """To a lane. The first process keeps the time, and the counts so far."""
        self._observer, self.report, self.memory = observer, report, memory
        self._timeout, self._report_period, self._next_report = float("inf"), 0, 0
        self.candidates = self.banked = 0

    def stop_reporting(self) -> None:
        """Lets go of the search, which refers to this budget in turn."""
        self.report = lambda: None

    def lift(self) -> None:
        """Allows the little work that it takes to report a failure."""
        self._next_look = float("inf")

    @contextmanager
    def paused(self) -> Iterator[None]:
        """While the user has an answer in hand."""
        began = time.monotonic()
        yield
        self._started += time.monotonic() - began

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Neither the time nor the memory that the compiler takes is the search's."""
        self._observer.compiling()
        began = time.monotonic()
        try:
            with self.memory.uncounted():
                yield
        finally:
            seconds = time.monotonic() - began
            self._started += seconds
            self._observer.compiled(seconds)
