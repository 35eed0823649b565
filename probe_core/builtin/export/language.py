"""A plugin's own language, and comments that no text in them can break out of."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from attrs import field, frozen

from probe_core.plugin import Problem, Term, inline, warn

if TYPE_CHECKING:
    from probe_core import Result

_WIDTH = 85


@frozen
class Language:
    """A plugin's language, with the mark that makes a comment of the rest of a line."""

    write: Callable[[Problem, Mapping[str, Term]], str]
    comment: str | None = field(default=None, kw_only=True)

    def check(self, problem: Problem) -> None:
        """Nothing is refused before the search: only `write` can tell."""

    def export(
        self, result: Result, note: Callable[[str], None] | None, cells: Sequence[str] | None
    ) -> str:
        """Comments go last, as a language may need something else on its first line."""
        bodies = {name: inline(body) for name, body in result.bodies.items()}
        code, doubts = str(self.write(result.problem, bodies)), doubts_of(result)
        if doubts and self.comment:
            return code.rstrip("\n") + "\n\n" + comment(self.comment, doubts)
        for text in doubts:
            (note or warn)(text)
        return code


def doubts_of(result: Result) -> list[str]:
    """A line for each. They quote the user's text.

    Each begins with a word of ours, or it might be a directive to a compiler, and ends with a
    stop, since in C a backslash would carry the comment on to the next line.
    """
    lines = [f"Doubt: {_escaped(doubt).removesuffix('.')}." for doubt in result.doubts]
    if (size := result.tested_size) is not None:
        lines.append(f"Not proved: only tested, on inputs of up to {size} constructors.")
    return lines


def comment(mark: str, doubts: Sequence[str], notes: Iterable[str] = ()) -> str:
    lines = [*doubts, *(line for note in notes for line in textwrap.wrap(note, _WIDTH))]
    return "\n".join(f"{mark} {line}" for line in lines)


def _escaped(text: str) -> str:
    """On one line. Java would act on `\\u000a` in a comment, and Python on `coding: utf-7`."""
    text = "".join(c if c.isprintable() and c != "\\" else ascii(c)[1:-1] for c in text)
    return re.sub("(?<=coding)(?=[:=])", " ", text)
