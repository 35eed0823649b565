"""A forked process to search in. To end it frees all that a search holds, Z3's threads too."""

import gc
import os
import pickle
import select
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO, Generic, NoReturn, TypeVar

from probe_core.cli.process import INTERRUPTS, leave
from probe_core.cli.watchdog import PATIENCE

Order = TypeVar("Order")
Report = TypeVar("Report")

_MOST_BYTES = 300 << 20
_KEPT_BLOCK = 31 << 20
"""Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise each Z3
context gets 16 MB of new pages, which takes longer than most questions."""
_LAST_CHANCE = PATIENCE + 0.4
"""Seconds that a worker has to respond after an interrupt."""


class Worker(Generic[Order, Report]):
    """Runs `serve(receive, send)` in a copy of this process, which must have no other thread."""

    def __init__(
        self, serve: Callable[[Callable[[], Order], Callable[[Report], None]], None]
    ) -> None:
        (orders, self._orders), (self._reports, reports) = _pipe(), _pipe()
        lifeline, self._lifeline = _pipe()
        self._id = os.fork()
        if self._id == 0:
            self._close()
            _live(lambda: serve(lambda: pickle.load(orders), lambda r: _send(r, reports)), lifeline)
        for end in (orders, reports, lifeline):
            end.close()

    def send(self, order: Order) -> bool:
        """False if the worker is no longer there."""
        with suppress(BrokenPipeError):
            _send(order, self._orders)
            return True
        return False

    def wait(self) -> tuple[Report | None, bool]:
        """Its report, or None if it has ended; and whether an interrupt came, which it gets too."""
        try:
            is_ready, is_interrupted = self._is_ready(None), False
        except KeyboardInterrupt:
            self._signal(signal.SIGTERM)
            is_ready, is_interrupted = self._is_ready(_LAST_CHANCE), True
        with suppress(EOFError, pickle.UnpicklingError):
            return pickle.load(self._reports) if is_ready else None, is_interrupted
        return None, is_interrupted

    def end(self) -> None:
        self._signal(signal.SIGKILL)
        self._close()
        with suppress(ChildProcessError):  # our caller may have had SIGCHLD ignored
            os.waitpid(self._id, 0)

    def _is_ready(self, seconds: float | None) -> bool:
        """It reads nothing, so an interrupt cannot lose a report."""
        return bool(select.select([self._reports], [], [], seconds)[0])

    def _signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self._id, number)

    def _close(self) -> None:
        for end in (self._orders, self._reports, self._lifeline):
            with suppress(BrokenPipeError):
                end.close()


def is_worn() -> bool:
    """Whether searches have left this process large, or with a thread that Z3 never ended."""
    import resource

    abandoned = [thread for thread in threading.enumerate() if thread.name == "z3"]
    for thread in abandoned:
        thread.join(0.05)
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    return peak > _MOST_BYTES or any(thread.is_alive() for thread in abandoned)


def _live(serve: Callable[[], None], lifeline: BinaryIO) -> NoReturn:
    """The worker never returns to its parent's code, and does not outlive one that is killed."""
    try:
        for number in INTERRUPTS:  # only a search heeds them, so that none tears a response
            signal.signal(number, signal.SIG_IGN)
        gc.freeze()  # a collection would touch, and so copy, all the parent's objects
        bytes(_KEPT_BLOCK)
        threading.Thread(target=_end_with, args=[lifeline], daemon=True).start()
        serve()
    except (EOFError, BrokenPipeError):  # the parent has gone
        pass
    except BaseException:
        traceback.print_exc()
    finally:
        leave(1)


def _end_with(lifeline: BinaryIO) -> NoReturn:
    lifeline.read()
    os._exit(1)


def _pipe() -> tuple[BinaryIO, BinaryIO]:
    reader, writer = os.pipe()
    return open(reader, "rb"), open(writer, "wb")


def _send(message: object, pipe: BinaryIO) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()
