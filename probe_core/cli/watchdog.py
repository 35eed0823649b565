"""The last resort, for a run that does not stop by itself on its time limit or on Ctrl-C.

The search looks at the clock between blocks. The reader, Z3 and a plugin's function may not.
"""

from __future__ import annotations

import faulthandler
import signal
import socket
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress

from probe_core.cli.process import INTERRUPTED, INTERRUPTS, leave

OVERTIME = 0.2
"""Seconds past the time limit that the search has to come back with its own result."""
PATIENCE = 0.5
"""The same, after an interrupt."""
_DEADLOCK = 0.8
_STANDARD_ERROR = 2
_LONGEST_WAIT = 1e6  # system timers overflow


class Watchdog:
    """Calls `last_words(interrupted)` from a thread and ends the process with its exit status.

    That happens if the `with` block outlasts the deadline, a monotonic time, or an interrupt.
    """

    def __init__(self, deadline: float | None, respond: Callable[[bool], int]) -> None:
        self.deadline = deadline
        self._respond_early = respond
        self._paused = False
        self._raised = False
        self._responding = threading.Lock()  # whoever holds it speaks for the process
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._undo = ExitStack()
        self._wakeup, self._woken = socket.socketpair()
        self._wakeup.setblocking(False)

    def remaining(self) -> float | None:
        return None if self.deadline is None else max(0.0, self.deadline - time.monotonic())

    def pause(self) -> None:
        self._paused = True
        self._set_timers()

    def resume(self, extension: float) -> None:
        if self.deadline is not None:
            self.deadline += extension
        self._paused = False
        self._set_timers()

    def __enter__(self) -> Watchdog:
        handlers = dict.fromkeys(INTERRUPTS, self._interrupt)
        if hasattr(signal, "setitimer"):
            handlers[signal.SIGALRM] = self._give_way
        for number, handler in handlers.items():
            self._undo.callback(signal.signal, number, signal.signal(number, handler))
        # Handlers wait for the main thread to run Python again. This tells our thread at once.
        self._undo.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(self._wakeup.fileno()))
        self._thread.start()
        self._set_timers()
        return self

    def __exit__(self, *_: object) -> None:
        self._raised = True  # the work is done, and an interrupt would only lose it
        self._responding.acquire()
        self.pause()
        self._undo.close()
        self._wakeup.close()

    def _due(self) -> float | None:
        """Seconds until the time limit is to be enforced."""
        if self._paused or self.deadline is None:
            return None
        return self.deadline + OVERTIME - time.monotonic()

    def _watch(self) -> None:
        interrupted_at = None
        with self._woken:
            while True:
                waits = [_LONGEST_WAIT, self._due()]
                if interrupted_at is not None:
                    waits.append(interrupted_at + PATIENCE - time.monotonic())
                if (wait := min(w for w in waits if w is not None)) <= 0:
                    return self._end_process(interrupted_at is not None)
                self._woken.settimeout(wait)
                with suppress(TimeoutError):
                    if not (signals := self._woken.recv(4096)):
                        return None
                    if interrupted_at is None and any(number in signals for number in INTERRUPTS):
                        interrupted_at = time.monotonic()

    def _end_process(self, interrupted: bool) -> None:
        if self._responding.acquire(blocking=False):
            status = INTERRUPTED if interrupted else 1
            try:
                status = self._respond_early(interrupted)
            finally:
                leave(status)

    def _interrupt(self, *_: object) -> None:
        """Raises once, so that a second signal cannot tear the report that the first asked for."""
        if not self._raised:
            self._raised = True
            raise KeyboardInterrupt

    def _set_timers(self) -> None:
        """The thread needs the interpreter lock, which native code may keep.

        Some of that code heeds signals (long arithmetic, regular expressions), so an alarm makes
        it give way. For the rest, `faulthandler` shows where it is stuck and exits with status 1.
        """
        due = self._due()
        alarm = 0.0 if due is None or due > _LONGEST_WAIT else max(due, 1e-3)
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_REAL, alarm)
        if alarm:
            faulthandler.dump_traceback_later(alarm + _DEADLOCK, file=_STANDARD_ERROR, exit=True)
        else:
            faulthandler.cancel_dump_traceback_later()
        with suppress(OSError):
            self._wakeup.send(b"\0")

    def _give_way(self, *_: object) -> None:
        if (due := self._due()) is not None and due <= 0:
            self._thread.join(_DEADLOCK)
