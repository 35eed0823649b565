"""A table that remembers how its file spelt it."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from io import BytesIO
from itertools import chain, islice
from typing import NamedTuple

from probe_core.builtin.tables.formats.table import Addition, Style, Table, heading
from probe_core.builtin.tables.formats.text.formulas import Guard, guarded_signs, unguarded
from probe_core.builtin.tables.formats.text.records import (
    cells_of,
    end_of,
    is_quoted,
    quoted,
    unquoted,
)
from probe_core.plugin import ProbeError

_RULE = re.compile(r"\|? *:?-{3,}:? *(\| *:?-{3,}:? *)+\|? *\s*")
"""The line under the header of a Markdown table."""

_OTHER_FORMATS = re.compile(
    r"\.(xl[st][xmb]?|f?ods|numbers|parquet|feather|arrow|jsonl?|xml|html?|pdf|zip|gz|bz2|xz|zst)$",
    re.IGNORECASE,
)

_BLANKS = " \t\xa0\x1a"
_BATCH = 256
"""So many records are taken apart at a time, since cells take far more room than their record."""


class Dialect(NamedTuple):
    encoding: str
    separator: str
    padding: str
    """The blank that follows each separator, in some files."""
    preamble: str
    """A byte-order mark and a `sep=` line, where the file has them."""
    postamble: str
    """A closing Markdown fence, and all after it."""


class TextTable(Table):
    """Rows are numbered from 1 at the top of the file, as a spreadsheet shows them."""

    def __init__(self, name: str, records: Sequence[str], header: int, dialect: Dialect) -> None:
        self._records, self._dialect = [dialect.preamble, *records], dialect
        self.name, self.encoding = name, dialect.encoding
        self.columns = [heading(unquoted(cell)) for cell in self._cells(header)]
        names = self._records[header].rstrip("\r\n")
        below = range(header + 1, len(self._records))
        self._headers = {header, *(r for r in below if self._records[r].rstrip("\r\n") == names)}
        """The header, and the rows that repeat it."""
        if below and _RULE.fullmatch(self._records[below[0]]):
            below = below[1:]
        self.rows = [row for row in self._not_empty(below) if row not in self._headers]

    def cells(self, columns: Sequence[int], rows: Sequence[int]) -> list[list[str]]:
        separator, padding = self._dialect.separator, self._dialect.padding
        found: list[list[str]] = [[] for _ in columns]
        for start in range(0, len(rows), _BATCH):
            batch = [cells_of(self._records[r], separator) for r in rows[start : start + _BATCH]]
            for column, texts in zip(columns, found):
                own = [cells[column] if column < len(cells) else "" for cells in batch]
                if padding and column:
                    own = [cell.removeprefix(padding) for cell in own]
                texts += [unquoted(cell) if '"' in cell else cell for cell in own]
        return found

    def given(self, column: int) -> Mapping[int, str | None]:
        return {row: text and unguarded(text) for row, text in super().given(column).items()}

    def style(self, column: int, rows: Sequence[int]) -> Style:
        return Style(guarded=guarded_signs(*self.cells([column], rows)))

    def written(self, additions: Sequence[Addition]) -> bytes:
        records: Iterable[str] = self._records
        for column, addition in sorted(self.placed(additions).items()):
            records = self._with_cells(records, column, addition)
        file, encode = BytesIO(), codecs.getincrementalencoder(self.encoding)().encode
        for row, record in enumerate(records):
            try:
                file.write(encode(record))
            except UnicodeEncodeError as error:
                cause = f"row {row} needs {record[error.start]!r}, which {self.encoding} lacks"
                raise ProbeError(f"{cause}: save the file as UTF-8", self.name) from None
        file.write(encode(self._dialect.postamble, final=True))
        return file.getvalue()

    def check_output(self, path: str, is_source: bool) -> None:
        """A file that already has a misleading name may keep it."""
        if (ending := _OTHER_FORMATS.search(path)) and not is_source:
            cause = f"this table is written as CSV, and not as {ending[0]}"
            raise ProbeError(f"{cause}: give a name that ends in .csv", path)

    def _cells(self, row: int) -> list[str]:
        return cells_of(self._records[row], self._dialect.separator)

    def _not_empty(self, rows: range) -> Iterator[int]:
        """Refuses a row that is wider than the header."""
        separator, width = self._dialect.separator, len(self.columns)
        marks = f'{_BLANKS}{separator}"\r\n'
        for row, record in zip(rows, islice(self._records, rows.start, None)):
            if record.count(separator) < width and record.strip(marks):
                yield row  # as most are, with no need to take them apart
                continue
            texts = list(map(unquoted, self._cells(row)))
            if "".join(texts[width:]).strip():
                cause = f"row {row} has {len(texts)} cells and the header has {width}"
                raise ProbeError(f"{cause}: put quotes around text with {separator!r}", self.name)
            if "".join(texts).strip(_BLANKS):
                yield row

    def _speller(self, column: int, addition: Addition) -> Callable[[str], str]:
        """A new column is quoted if the last one is."""
        guard = Guard(addition.examples, addition.style.guarded)
        separator, padding = self._dialect.separator, self._dialect.padding if column else ""
        model = min(column, len(self.columns) - 1)
        rows = chain(self._headers, self.rows)
        cells = (cell for row in rows for cell in self._cells(row)[model : model + 1])
        always = all(is_quoted(cell) for cell in cells if cell.strip())
        return lambda text: padding + quoted(guard.written(text), separator, always)

    def _with_cells(self, records: Iterable[str], column: int, addition: Addition) -> Iterator[str]:
        """A new column gets its heading, and a cell in every row."""
        separator, spelt = self._dialect.separator, self._speller(column, addition)
        is_new = column >= len(self.columns)
        headings = dict.fromkeys(self._headers, addition.heading) if is_new else {}
        widened = {row for row in self.rows if not addition.texts.get(row)} if is_new else ()
        for row, record in enumerate(records):
            if (text := addition.texts.get(row) or headings.get(row)) or row in widened:
                cells = cells_of(record, separator)
                cells += [""] * (column + 1 - len(cells))
                cells[column] = spelt(text) if text else ""
                record = separator.join(cells) + end_of(record)
            yield record
