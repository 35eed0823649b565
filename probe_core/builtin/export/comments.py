"""Notes and doubts, as comments that no text in them can break out of."""

import re
import textwrap
from collections.abc import Iterable, Sequence

from probe_core import Result

_WIDTH = 85


def doubts_of(result: Result) -> list[str]:
    """A line for each. They quote the user's text.

    Each begins with a word of ours, or it might be a directive to a compiler, and ends with a
    stop, since in C a backslash would carry the comment on to the next line.
    """
    return [f"Doubt: {_escaped(doubt).removesuffix('.')}." for doubt in result.doubts]


def comment(mark: str, doubts: Sequence[str], notes: Iterable[str] = ()) -> str:
    lines = [*doubts, *(line for note in notes for line in textwrap.wrap(note, _WIDTH))]
    return "\n".join(f"{mark} {line}" for line in lines)


def _escaped(text: str) -> str:
    """On one line. Java would act on `\\u000a` in a comment, and Python on `coding: utf-7`."""
    text = "".join(c if c.isprintable() and c != "\\" else ascii(c)[1:-1] for c in text)
    return re.sub("(?<=coding)(?=[:=])", " ", text)
