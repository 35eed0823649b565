"""Forked processes that never return to their parent's code, and do not outlive it."""

import ctypes
import gc
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn

CAN_FORK = hasattr(os, "fork")

_INTERRUPTS = (signal.SIGINT, signal.SIGTERM)
_SET_PARENT_DEATH_SIGNAL = 1
_KEPT_BLOCK = 31 << 20
"""Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise each Z3
context gets 16 MB of new pages, which takes longer than most questions."""


class Worker:
    """Runs `serve(connection)` in a copy of this process, which begins by ignoring interrupts.

    Unlike a process of `multiprocessing`, it may be started by a daemonic one.
    """

    def __init__(self, serve: Callable[[Connection], object]) -> None:
        (self.connection, theirs), parent = Pipe(), os.getpid()
        _flush()  # or both would print what is buffered
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _INTERRUPTS)
        try:
            self.id = os.fork()
            if self.id == 0:
                self.connection.close()
                _live(lambda: serve(theirs), parent, mask)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            theirs.close()

    def send(self, message: object) -> bool:
        """False if the worker is no longer there."""
        with suppress(OSError):
            self.connection.send(message)
            return True
        return False

    def receive(self) -> Any:
        """Its next message, or None if it has ended."""
        with suppress(EOFError, OSError):
            return self.connection.recv()
        return None

    def signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.id, number)

    def end(self) -> None:
        self.signal(signal.SIGKILL)
        self.connection.close()
        with suppress(ChildProcessError):  # our caller may have had SIGCHLD ignored
            os.waitpid(self.id, 0)


def _live(serve: Callable[[], object], parent: int, mask: set[Any]) -> NoReturn:
    try:
        for number in _INTERRUPTS:
            signal.signal(number, signal.SIG_IGN)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        if sys.platform == "linux":  # this works even while native code keeps the interpreter
            ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
        threading.Thread(target=_end_with, args=[parent], daemon=True).start()
        gc.freeze()  # a collection would touch, and so copy, all the parent's objects
        bytes(_KEPT_BLOCK)
        serve()
    except (EOFError, ConnectionError):  # the parent has gone
        pass
    except BaseException:
        traceback.print_exc()
    finally:
        _flush()
        os._exit(1)


def _end_with(parent: int) -> NoReturn:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):
            stream.flush()
