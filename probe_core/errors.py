"""The errors that are the user's to mend, running out of time, and warnings."""

import warnings
from collections.abc import Callable
from os.path import basename
from time import monotonic
from types import FrameType


class ProbeError(Exception):
    """Bad input or usage. The message gives the place, where there is one, and the cause."""

    def __init__(
        self,
        cause: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(cause, file, line, column)
        self.cause, self.file, self.line, self.column = cause, file, line, column

    def __str__(self) -> str:
        place = ":".join(str(p) for p in (self.file, self.line, self.column) if p is not None)
        return f"{place}: {self.cause}" if place else self.cause


class Refusal(ProbeError):
    """Bad input that shows only during a search, and ends it whichever strategy came upon it."""


class Incomparable(Refusal):
    """A value that the search cannot tell from others. No operator is merely undefined for that."""


class OutOfTime(BaseException):
    """Like KeyboardInterrupt, it passes through code that catches a plugin's exceptions."""


def deadline(seconds: float | None) -> Callable[[], None]:
    """A function that raises OutOfTime if it is called after so long."""
    began = monotonic()

    def tick() -> None:
        if seconds is not None and monotonic() - began > seconds:
            raise OutOfTime

    return tick


def warn(message: str, cause: BaseException | None = None) -> None:
    """Python shows it at the user's own line, however deep in Probe it arises.

    A `cause` is told with the last line outside Probe that it passed through.
    """
    from inspect import currentframe
    from traceback import walk_stack, walk_tb

    if cause:
        theirs = (at for at in walk_tb(cause.__traceback__) if not _is_ours(at[0]))
        places = [f" ({basename(frame.f_code.co_filename)}:{line})" for frame, line in theirs]
        message += f": {type(cause).__name__}: {cause}{''.join(places[-1:])}"
    frames = (frame for frame, _ in walk_stack(currentframe()))
    ours = (level for level, frame in enumerate(frames, 1) if _is_ours(frame))
    warnings.warn(message, stacklevel=max(ours) + 1)


def _is_ours(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).startswith("probe_core.")
