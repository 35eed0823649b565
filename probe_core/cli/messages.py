"""What the commands write. Messages go to standard error, and a user's text in them stays text."""

from __future__ import annotations

import sys
from contextlib import suppress
from typing import TYPE_CHECKING

from probe_core.text.printable import printable as printable

if TYPE_CHECKING:
    from probe_core.problem.problem import Bodies
    from probe_core.problem.terms import Term


def shortened(text: str, limit: int = 400) -> str:
    return printable(text if len(text) <= limit else f"{text[: limit - 3]}...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def term_text(term: Term) -> str:
    return shortened(str(term), 2000)


def program_text(bodies: Bodies) -> str:
    named = len(bodies) > 1
    return "; ".join(f"{shortened(f)} = " * named + term_text(body) for f, body in bodies.items())


def say(*messages: str) -> None:
    """Writes each on a line of its own. Having nobody to read them is no reason to stop."""
    lines = (line for message in messages for line in message.split("\n"))
    with suppress(OSError):
        sys.stderr.write("".join(f"{printable(line)}\n" for line in lines))
        sys.stderr.flush()
