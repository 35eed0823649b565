"""The hooks through which `fill` asks other plugins, and the values that they exchange."""

from collections.abc import Callable, Hashable, Iterable, Sequence, Set
from typing import Any, Protocol

from probe_core.plugin import Apply, Term, hookspec


class Plausibility:
    """Tells which of the cells that `probe fill` computes make sense. This base knows no text."""

    def shape(self, text: str) -> Hashable:
        """The same for cells that are alike."""
        return None

    def is_broken(self, text: str, inputs: Sequence[Any]) -> bool:
        """Whether a part of the cell seems to be missing."""
        return not text

    def is_fragment(self, value: Any, inputs: Sequence[Any]) -> bool:
        """Whether an intermediate value is a part of the inputs that nobody would cut out."""
        return False


class FillTask(Protocol):
    """What a plugin sees of a column of text that `probe fill` is to compute."""

    @property
    def sources(self) -> Sequence[Term]:
        """What there is to work from: the other columns, and on a retry parts of them."""

    @property
    def outputs(self) -> Sequence[str]:
        """The examples' cells."""

    @property
    def is_retry(self) -> bool:
        """The first search has failed, so that slower and less likely guesses are worth making."""

    def on_examples(self, term: Term) -> Sequence[Any]:
        """Its value for each of `outputs`. It raises when the time is up."""

    def on_rows(self, term: Term) -> Sequence[Any]:
        """Its value in every row of the table."""

    def apply(self, name: str, *arguments: Term | str | int) -> Term:
        """The operator of that name, applied. A plain value stands for its literal."""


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
    term: Term, parent: Apply | None, examples: Sequence[Sequence[Any]]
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
