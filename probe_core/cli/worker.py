"""The process that a dialogue searches in. To end it frees all that a search holds."""

import signal
import sys
import threading
from typing import Any

from probe_core.cli.watchdog import PATIENCE
from probe_core.workers import Worker

_MOST_BYTES = 300 << 20
_LAST_CHANCE = PATIENCE + 0.4
"""Seconds that a worker has to respond after an interrupt."""


def report_of(worker: Worker) -> tuple[Any, bool]:
    """None if it has ended; and whether an interrupt came, which it gets too."""
    try:  # polling reads nothing, so an interrupt cannot lose a report
        is_ready, is_interrupted = worker.connection.poll(None), False
    except KeyboardInterrupt:
        worker.signal(signal.SIGTERM)
        is_ready, is_interrupted = worker.connection.poll(_LAST_CHANCE), True
    return worker.receive() if is_ready else None, is_interrupted


def is_worn() -> bool:
    """Whether searches have left this process large, or with a thread that Z3 never ended."""
    import resource

    abandoned = [thread for thread in threading.enumerate() if thread.name == "z3"]
    for thread in abandoned:
        thread.join(0.05)
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    return peak > _MOST_BYTES or any(thread.is_alive() for thread in abandoned)
