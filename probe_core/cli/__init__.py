"""The `probe` command. This module owns the process; `app` owns the arguments."""

import gc
import os
import signal
import sys
import time

from probe_core.cli.process import INTERRUPTED, INTERRUPTS, leave


def main() -> None:
    started = time.monotonic()
    # We multiply no matrices, and starting OpenBLAS's threads takes longer than an easy task.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, so the first collections would be wasted.
    gc.set_threshold(200_000)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # the caller closed it
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    for number in INTERRUPTS:
        signal.signal(number, signal.default_int_handler)
    try:
        from probe_core.cli.app import run

        status = run(sys.argv[1:], started)
    except KeyboardInterrupt:
        status = INTERRUPTED
    leave(status)
