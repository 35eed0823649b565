"""The errors that are the user's to mend, running out of time, and warnings."""

import warnings
from collections.abc import Callable
from time import monotonic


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
    """Python shows it at the user's own line, however deep in Probe it arises."""
    from inspect import currentframe
    from traceback import walk_stack

    names = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(currentframe()))
    ours = (level for level, name in enumerate(names, 1) if name.startswith("probe_core."))
    message += f": {type(cause).__name__}: {cause}" if cause else ""
    warnings.warn(message, stacklevel=max(ours) + 1)
