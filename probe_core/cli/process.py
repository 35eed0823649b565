"""How the process ends."""

import os
import signal
import sys
from contextlib import suppress
from typing import NoReturn

INTERRUPTED = 130
INTERRUPTS = (signal.SIGINT, signal.SIGTERM)


def leave(status: int) -> NoReturn:
    """Ends the process without taking the interpreter, and a bank of gigabytes, apart."""
    try:
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError):
                stream.flush()
    finally:
        os._exit(status)
