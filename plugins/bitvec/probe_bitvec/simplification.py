"""From a text to its shorter form."""

from typing import NamedTuple

from probe_bitvec.expressions.declarations import Scope
from probe_bitvec.expressions.printing import show
from probe_bitvec.expressions.reading import read
from probe_bitvec.expressions.surprises import surprises
from probe_bitvec.rewriting.rewriter import shortened
from probe_bitvec.sorts import WIDEST_SIMPLIFIED
from probe_core.plugin import ProbeError


class Answer(NamedTuple):
    text: str
    note: str | None
    """For standard error."""


class Simplifier:
    """Of texts at one width. What one of them declares holds for those that follow."""

    def __init__(self, width: int, declarations: str) -> None:
        if not isinstance(width, int) or not 1 <= width <= WIDEST_SIMPLIFIED:
            raise ProbeError(f"the width must be from 1 to {WIDEST_SIMPLIFIED:,} bits")
        self._width, self._scope = width, Scope()
        try:
            if read(f"{declarations};", width, self._scope):
                raise ProbeError("expected declarations, such as 'int a, b; char *p'")
        except ProbeError as error:
            raise ProbeError(error.cause, "<declarations>", error.line, error.column) from None

    def answer(self, text: str) -> Answer | None:
        """None if it has only declarations, comments or braces."""
        if not (reading := read(text, self._width, self._scope)):
            return None
        written, dialect, demand, original = reading
        shortest = shortened(written, dialect, demand)
        if shortest.size >= written.size:
            return Answer(original, "found nothing shorter")
        return Answer(show(shortest), next(surprises(written, dialect), None))

    def required_answer(self, text: str) -> Answer:
        if answer := self.answer(text):
            return answer
        raise ProbeError("expected an expression", None, 1, 1)
