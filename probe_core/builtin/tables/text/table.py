"""A table that remembers how its file spelt it."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from unicodedata import normalize

from attrs import field, frozen

from probe_core.builtin.tables.text.formulas import Guard
from probe_core.builtin.tables.text.records import Record, is_quoted, quoted, unquoted
from probe_core.plugin import ProbeError

_RULE = re.compile(r"\|? *:?-{3,}:? *(\| *:?-{3,}:? *)+\|? *")
"""The line under the header of a Markdown table."""


@frozen(kw_only=True)
class Table:
    """Rows are numbered from 1 at the top of the file, as a spreadsheet shows them."""

    name: str
    records: Sequence[Record] = field(repr=False)
    header: int
    separator: str
    padding: str
    """The blank that follows each separator, in some files."""
    preamble: str
    """A byte-order mark and a `sep=` line, where the file has them."""
    postamble: str
    """A closing Markdown fence, and all after it."""
    encoding: str

    @property
    def columns(self) -> list[str]:
        return [heading(cell) for cell in self.records[self.header - 1][0]]

    def column(self, name: str) -> int:
        places = places_of(name, self.columns)
        if len(places) == 1:
            return places[0]
        if places:
            raise ProbeError(f"{len(places)} columns are called {name!r}: rename one", self.name)
        names = [column for column in self.columns if column]
        close = get_close_matches(name, names, 1)
        listed = ", ".join(map(repr, names[:12])) + ", ..." * (len(names) > 12)
        hint = f"did you mean {close[0]!r}?" if close else f"the header has {listed}"
        raise ProbeError(f"no column is called {name!r}: {hint}", self.name)

    def rows(self) -> dict[int, list[str]]:
        """The texts of each row, by its number. Empty rows and repeated headers are left out."""
        width, found = len(self.columns), {}
        header = self.records[self.header - 1][0]
        for number, (cells, _) in enumerate(self.records[self.header :], self.header + 1):
            texts = [normalize("NFC", unquoted(cell)) for cell in self._unpadded(cells)]
            if "".join(texts[width:]).strip():
                cause = f"row {number} has {len(cells)} cells and the header has {width}"
                raise ProbeError(
                    f"{cause}: put quotes around text with {self.separator!r}", self.name
                )
            is_rule = number == self.header + 1 and _RULE.fullmatch(self.separator.join(cells))
            if cells != header and not is_rule and "".join(texts).strip(" \t\xa0\x1a"):
                found[number] = texts + [""] * (width - len(texts))
        return found

    def spellings(self, column: int) -> tuple[str, ...]:
        """The distinct texts of the column, with their accents as the file has them."""
        rows = (self._unpadded(cells) for cells, _ in self.records[self.header :])
        return tuple({unquoted(cells[column]): None for cells in rows if len(cells) > column})

    def written(self, column: int, texts: Mapping[int, str]) -> bytes:
        """The file, with these texts in those rows of the column and all else as it was."""
        guard = Guard(self.spellings(column))
        always = self._quotes_all(column)
        lines = [self.preamble]
        for number, (cells, end) in enumerate(self.records, 1):
            if text := texts.get(number):
                cells = cells + [""] * (column + 1 - len(cells))
                cell = quoted(guard.written(text), self.separator, always)
                cells[column] = (self.padding if column else "") + cell
            lines.append(self.separator.join(cells) + end)
        whole = "".join([*lines, self.postamble])
        try:
            return whole.encode(self.encoding)
        except UnicodeEncodeError as error:
            letter = whole[error.start]
            row = next(number for number, line in enumerate(lines) if letter in line)
            cause = (
                f"row {row} needs {letter!r}, which {self.encoding} lacks: save the file as UTF-8"
            )
            raise ProbeError(cause, self.name) from None

    def _unpadded(self, cells: list[str]) -> list[str]:
        if not self.padding:
            return cells
        return [cells[0], *(cell.removeprefix(self.padding) for cell in cells[1:])]

    def _quotes_all(self, column: int) -> bool:
        cells = (cell for row, _ in self.records[self.header - 1 :] for cell in row[column:][:1])
        return all(is_quoted(cell) for cell in cells if cell.strip())


def heading(cell: str) -> str:
    return " ".join(normalize("NFC", unquoted(cell)).split())


def places_of(name: str, columns: Sequence[str]) -> list[int]:
    """The columns of that name, or failing those, of that name in another case."""
    wanted = " ".join(normalize("NFC", name).split())
    exact = [i for i, column in enumerate(columns) if column == wanted]
    return exact or [i for i, column in enumerate(columns) if column.lower() == wanted.lower()]
