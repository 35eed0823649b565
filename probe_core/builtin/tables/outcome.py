"""What `fill` returns."""

from collections.abc import Mapping, Sequence
from unicodedata import normalize

from attrs import field, frozen

from probe_core import Result
from probe_core.builtin.tables.hooks import Value
from probe_core.plugin import Term


@frozen(kw_only=True)
class TableResult(Result):
    """A program that fills a table. Like `fill`, it reads text composed (NFC)."""

    columns: tuple[tuple[str, ...], ...] = field(repr=False)
    """Each parameter's distinct cells."""

    def __call__(self, *inputs: Value) -> Value:
        return super().__call__(*(normalize("NFC", v) if isinstance(v, str) else v for v in inputs))


@frozen
class Doubt:
    """The unfilled row that would make the best next example."""

    row: int
    values: tuple[str, ...]
    """The best guess for it, and then what equally good programs give."""
    also: tuple[int, ...] = ()
    """The other rows that equally good programs disagree on."""


@frozen(kw_only=True)
class Filled:
    """What `fill` made of a table. Rows are numbered as a spreadsheet shows them."""

    result: Result
    """The program, which can be called or exported; or else why there is none."""
    data: bytes | None = field(default=None, repr=False)
    """The whole table, in the dialect that it came in. None if there is no program to trust."""
    encoding: str
    cells: Sequence[str]
    """Where the program's inputs are in the first row of data, for a formula."""
    values: Mapping[int, str] = field(factory=dict, repr=False)
    """The text that each row got."""
    empty: Sequence[int] = ()
    """The rows that got none, the most useful next example first."""
    disputed: Sequence[int] = ()
    """The rows on which equally good programs disagree. Like the next two, they are among the
    `empty` ones, or hold a guess if that was forced."""
    unfamiliar: Sequence[int] = ()
    """The rows that are unlike every example."""
    odd: Sequence[int] = ()
    """The rows whose text would look broken, as if a part were missing."""
    doubt: Doubt | None = None
    """The best row to give as the next example, with the guesses for it."""
    memorising: Term | None = None
    """A program that fits the examples, but is not to be trusted. The result has the `doubts`."""
    exceptions: Sequence[int] = ()
    """The examples that may be slips: each has a branch to itself, or makes the program long."""
    closest: Term | None = None
    missed: Sequence[int] = ()
    """With no program to trust: the examples that the closest simple one gets wrong."""
