"""What a search may use: time, memory and threads. Limits are noticed whenever work is spent."""

from __future__ import annotations

import mmap
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from threading import get_ident
from typing import TYPE_CHECKING, TypeVar

from probe_core.evaluator.meter import Meter
from probe_core.search.events import Observer
from probe_core.search.options import Options

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

T = TypeVar("T")
R = TypeVar("R")

_INTERPRETER = 150 << 20
"""Memory in use at the start beyond this belongs to the program that called us."""


class OutOfTime(BaseException):
    """Like KeyboardInterrupt, it must pass through code that catches a plugin's exceptions."""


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
        self.memory = options.memory or available_memory() // 2
        self._resident = resident_memory()
        self._ceiling = self.memory + max(0, self._resident - _INTERPRETER)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def spend(self, work: int) -> None:
        self.work += work
        if (now := time.monotonic()) >= self._next_look and get_ident() == self._thread:
            self._next_look = now + 0.01
            if now - self._started >= self._timeout:
                raise OutOfTime
            self._resident = resident_memory()
            if self._resident > self._ceiling + self.memory // 50:
                raise MemoryError
            if now >= self._next_report:
                self._next_report = now + 0.1
                self.report()

    def lift(self) -> None:
        """Allows the little work that it takes to report a failure."""
        self._next_look = float("inf")

    def has_room(self, size: int = 0) -> bool:
        """For banking. A tenth is kept back for the search that goes on without."""
        if self._resident + size + self.memory // 4 > self._ceiling:
            self._resident = resident_memory()
        return self._resident + size < self._ceiling - self.memory // 10

    @property
    def is_short_of_memory(self) -> bool:
        """If so, the other banks make way for the shared one."""
        return not self.has_room(self.memory // 4)

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Neither the time nor the memory that the compiler takes is the search's."""
        self._observer.compiling()
        began, resident = time.monotonic(), resident_memory()
        yield
        seconds = time.monotonic() - began
        self._started += seconds
        self._ceiling += max(0, resident_memory() - resident)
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


def resident_memory() -> int:
    with suppress(OSError), open("/proc/self/statm", "rb", buffering=0) as file:
        return int(file.read(128).split()[1]) * mmap.PAGESIZE
    with suppress(ImportError):
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak if sys.platform == "darwin" else peak << 10
    return 0


def available_memory() -> int:
    """The least that the machine, the container and the process's own limit allow."""
    limits = [8 << 30]
    with suppress(AttributeError, OSError, ValueError):
        limits = [os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE]
    for path in _cgroup_limits():
        with suppress(OSError, ValueError), open(path, "rb") as file:
            limits.append(int(file.read()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def _cgroup_limits() -> Iterator[str]:
    yield from ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
    with suppress(OSError), open("/proc/self/cgroup") as file:
        group = file.readline().strip().rpartition(":")[2]
        while group.strip("/"):
            yield f"/sys/fs/cgroup{group}/memory.max"
            group = os.path.dirname(group)
