"""What `fill` needs of a table, whichever form it came in. It sees every cell as text."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Container, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple
from unicodedata import normalize

from probe_core.builtin.tables.formats.typed import Kind
from probe_core.plugin import ProbeError, excel_cell

HEADER_WITHIN = 100
"""The header is among so many of the first rows."""


class Style(NamedTuple):
    """How the examples of a column are stored. New cells are stored so too."""

    kind: Kind = "text"
    number_format: str = ""
    """A workbook's, such as `dd/mm/yyyy`."""
    guarded: str = ""
    """In delimited text: the signs that an example has an apostrophe before."""


class Addition(NamedTuple):
    """The new cells of one column."""

    heading: str
    """If the table has no column of this name, it gets one at its end."""
    texts: Mapping[int, str]
    """By row."""
    style: Style
    examples: Sequence[str]
    """The texts that were learned from."""
    inputs: Sequence[str] = ()
    """The headings of the columns that the program reads."""


class Table(ABC):
    """Columns count from 0. Rows have the numbers that the user knows them by."""

    name: str
    """For messages."""
    columns: Sequence[str]
    """The headings."""
    rows: Sequence[int]
    """Those below the header that are not empty, in order."""
    encoding: str = ""
    """If the table is a file of text."""

    @abstractmethod
    def cells(self, columns: Sequence[int], rows: Sequence[int]) -> list[list[str]]:
        """For each of the columns, its texts in those rows."""

    @abstractmethod
    def style(self, column: int, rows: Sequence[int]) -> Style:
        """Of the examples in those rows."""

    @abstractmethod
    def written(self, additions: Sequence[Addition]) -> Any:
        """The bytes of a file, or a new frame: with these cells, and all else as it was."""

    @abstractmethod
    def check_output(self, path: str, is_source: bool) -> None:
        """Refuses a file that the table should not be written to, which may be its source."""

    def given(self, column: int) -> Mapping[int, str | None]:
        """The cells that are filled in, by row. One whose value cannot be known is None."""
        (texts,) = self.cells([column], self.rows)
        return {row: text for row, text in zip(self.rows, texts) if text.strip()}

    def typed_rows(self, column: int) -> Container[int]:
        """Those in which the cell is a number, a date or the like, and not its spelling."""
        return ()

    def computed_from(self, columns: Collection[int]) -> Container[int]:
        """The other columns whose formulas read those."""
        return ()

    def misfits(self, addition: Addition) -> list[int]:
        """The rows whose new text cannot be stored as the examples are."""
        return []

    def place(self, column: int) -> str:
        """Where a formula finds the column in the first row, such as `A2`."""
        return excel_cell(column, min(self.rows, default=2))

    def column(self, name: str) -> int:
        places = places_of(name, self.columns)
        if len(places) == 1:
            return places[0]
        if places:
            raise ProbeError(f"{len(places)} columns are called {name!r}: rename one", self.name)
        names = [column for column in self.columns if column]
        close = get_close_matches(name, names, 1)
        listed = ", ".join(map(repr, names[:12])) + ", ..." * (len(names) > 12)
        hint = f"did you mean {close[0]!r}?" if close else f"the header has {listed or 'none'}"
        raise ProbeError(f"no column is called {name!r}: {hint}", self.name)

    def has(self, name: str) -> bool:
        return bool(places_of(name, self.columns))

    def placed(self, additions: Sequence[Addition]) -> dict[int, Addition]:
        """Each by its column. Those past the last of `columns` are new."""
        old = {self.column(each.heading): each for each in additions if self.has(each.heading)}
        new = (each for each in additions if not self.has(each.heading))
        return old | dict(enumerate(new, len(self.columns)))


def heading(text: str) -> str:
    return " ".join(normalize("NFC", text).split())


def places_of(name: str, columns: Sequence[str]) -> list[int]:
    """The columns of that name, or failing those, of that name in another case."""
    wanted = heading(name)
    exact = [i for i, column in enumerate(columns) if column == wanted]
    return exact or [i for i, column in enumerate(columns) if column.lower() == wanted.lower()]


def header_rank(number: int, texts: Sequence[str], known_column: str) -> tuple[int, ...]:
    """The header is the row of the highest rank.

    That is the first with the known column and another; or else the first with that column alone,
    which might be a title; or else the first of the widest.
    """
    names = [name for name in map(heading, texts) if name]
    if places_of(known_column, names):
        return 2 if len(names) > 1 else 1, -number, len(names)
    return 0, len(names), -number
