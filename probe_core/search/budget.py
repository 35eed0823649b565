"""What a search may use: time, memory and threads. Limits are noticed whenever work is spent."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from threading import get_ident
from typing import TYPE_CHECKING, TypeVar

from probe_core.errors import OutOfTime
from probe_core.evaluator.meter import Meter
from probe_core.search.events import Observer
from probe_core.search.memory import MemoryLimit
from probe_core.search.options import Options

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

T = TypeVar("T")
R = TypeVar("R")

_UNWATCHED_SECONDS = 0.25
"""Memory is read from then on at the latest, whatever the banks have asked for."""


class Budget(Meter):
    def __init__(self, options: Options, observer: Observer) -> None:
        super().__init__()
        self.candidates = self.banked = 0
        """Programs evaluated, and distinct ones kept, by all the banks so far."""
        self.report: Callable[[], None] = lambda: None
        """Called about ten times a second."""
        self.threads = ThreadPool(options.jobs)
        self._observer, self._thread = observer, get_ident()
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
        if (now := time.monotonic()) >= self._next_look and get_ident() == self._thread:
            self._next_look = now + 0.01
            if now - self._started >= self._timeout:
                raise OutOfTime
            if self.memory.is_watched or now - self._started > _UNWATCHED_SECONDS:
                self.memory.check()
            if now >= self._next_report:
                self._next_report = now + 0.1
                self.report()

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


class ThreadPool:
    """The threads of `--jobs`. They change how soon a result comes, and never which."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._pools: dict[int, ThreadPoolExecutor] = {}

    def map(self, task: Callable[[T], R], items: Sequence[T], *, in_order: bool) -> Iterator[R]:
        """The results, in order. Tasks that must also run `in_order` share one thread."""
        if self.size == 1 or len(items) == 1:
            return map(task, items)
        from concurrent.futures import ThreadPoolExecutor

        threads = 1 if in_order else min(self.size, 64)
        if threads not in self._pools:
            self._pools[threads] = ThreadPoolExecutor(threads)
        return self._pools[threads].map(task, items)

    def close(self) -> None:
        while self._pools:
            self._pools.popitem()[1].shutdown(cancel_futures=True)
