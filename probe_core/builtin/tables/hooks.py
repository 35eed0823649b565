"""The hooks through which `fill` asks other plugins, and the values that they exchange."""

from collections.abc import Callable, Hashable, Iterable, Sequence, Set
from typing import Any, NamedTuple

from probe_core.plugin import Apply, Term, hookspec

Value = Any
"""Of a cell or a term, as its sort's plain functions take it."""


class Plausibility:
    """Tells which of the cells that `probe fill` computes make sense. This base knows no text."""

    def shape(self, text: str) -> Hashable:
        """The same for cells that are alike."""
        return None

    def is_broken(self, text: str, inputs: Sequence[Value]) -> bool:
        """Whether a part of the cell seems to be missing."""
        return not text

    def is_fragment(self, value: Value, inputs: Sequence[Value]) -> bool:
        """Whether an intermediate value is a part of the inputs that nobody would cut out."""
        return False


class FillTask(NamedTuple):
    """What a plugin sees of a column of text that `probe fill` is to compute."""

    sources: Sequence[Term]
    """What there is to work from: the other columns, and on a retry parts of them."""
    outputs: Sequence[str]
    """The examples' cells."""
    is_retry: bool
    """The first search has failed, so that slower and less likely guesses are worth making."""
    on_examples: Callable[[Term], Sequence[Value]]
    """A term's value for each of `outputs`. It raises when the time is up."""
    on_rows: Callable[[Term], Sequence[Value]]
    """A term's value in every row of the table."""
    apply: Callable[..., Term]
    """Applies the operator of a name to arguments. A plain value stands for its literal."""


class Convention(NamedTuple):
    """Of a step that reads text in one of several ways, such as day first or month first."""

    others: Sequence[Term]
    """The same step, reading in the other ways."""
    respelt: Callable[[str], str]
    """From a typed cell's text, such as `2024-01-31` or `1.5`, to what the step reads as that.

    It raises ValueError if there is no such text.
    """


@hookspec(firstresult=True)
def probe_convention(term: Apply) -> Convention | None:
    """Asked of each step of a saved rule, which may meet a table that is spelt otherwise."""


@hookspec(firstresult=True)
def probe_plausibility(cells: Sequence[str]) -> Plausibility | None:
    """The judge of computed cells, in a column whose examples are these."""


@hookspec
def probe_pieces(task: FillTask) -> Iterable[Term] | None:
    """Terms for the outputs or for parts of them, the likeliest first.

    One whose text is no part of the outputs becomes a source for the retry.
    """


@hookspec
def probe_likeness(
    term: Term, parent: Apply | None, examples: Sequence[Sequence[Value]]
) -> Callable[..., bool] | None:
    """A test of whether a row is like the examples, at one step of the program that fills a table.

    The step is a column or an application, and `parent` uses its value. Each of `examples` has the
    step's value and then its arguments', and the test is called with the same of another row.
    """


@hookspec(firstresult=True)
def probe_tidy(cell: Term, characters: Set[str], apply: Callable[..., Term]) -> Term | None:
    """The cell, with plain characters for those of the given ones that only look like them.

    The characters are those that a table's unfilled rows have, and its examples lack.
    """
