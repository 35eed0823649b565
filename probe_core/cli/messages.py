"""Messages for people. They go to standard error, and a user's text in them stays text."""

from __future__ import annotations

import sys
from contextlib import suppress


def printable(text: str) -> str:
    """The text on one line, with all that a terminal would act on written as SMT-LIB escapes."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else f"\\u{{{ord(c):x}}}" for c in text)


def shortened(text: str, limit: int = 400) -> str:
    return text if len(text) <= limit else f"{text[: limit - 3]}..."


def say(*messages: str) -> None:
    """Writes each on a line of its own. Having nobody to read them is no reason to stop."""
    lines = (line for message in messages for line in message.split("\n"))
    if sys.stderr is not None:
        with suppress(OSError):
            sys.stderr.write("".join(f"{printable(line)}\n" for line in lines))
            sys.stderr.flush()
