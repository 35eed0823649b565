"""The errors that are the user's to mend, and warnings."""

import warnings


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


class Incomparable(ProbeError):
    """A value that the search cannot tell from others. No operator is merely undefined for that."""


def warn(message: str) -> None:
    """Python shows it at the user's own line, however deep in Probe it arises."""
    from inspect import currentframe
    from traceback import walk_stack

    names = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(currentframe()))
    ours = (level for level, name in enumerate(names, 1) if name.startswith("probe_core."))
    warnings.warn(message, stacklevel=max(ours) + 1)


def warn_dropped(part: str, error: BaseException) -> None:
    """For a strategy or a prover, which the search can go on without."""
    warn(f"{part} is dropped: {type(error).__name__}: {error}")
