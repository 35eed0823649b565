"""What a sheet holds, from its header down."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from openpyxl.xml.constants import MAX_COLUMN

from probe_core.builtin.tables.formats.table import heading
from probe_core.builtin.tables.formats.typed import texts_of
from probe_core.builtin.tables.formats.workbook.formulas import asks_for_calculation
from probe_core.builtin.tables.formats.workbook.markup import Area, Cell, Markup
from probe_core.builtin.tables.formats.workbook.package import Package
from probe_core.builtin.tables.formats.workbook.values import shown


class Grid:
    """Rows and columns count from 1. Only cells with a value or a formula are here."""

    def __init__(self, package: Package, title: str, header: int) -> None:
        self.markup = Markup(package.parts[package.paths[title]])
        self.columns: dict[int, dict[int, Cell]] = {}
        """The cells of each that has any, by row."""
        self._read(package.book[title], header)
        if asks_for_calculation(package.parts[package.book_path]):
            self._forget_placeholders()
        self.headings = self._headings(header)
        rows = sorted(set(chain(*self.columns.values())))
        self.headers = {header, *self._repeats(header)}
        self.rows = [row for row in rows if row not in self.headers]
        self._merged = [area for area in self.markup.merged if area.rows.stop > header]

    def cells(self, column: int) -> dict[int, Cell]:
        """Below the header. Cells that are merged downwards each show the first one's value."""
        own = self.columns.get(column, {})
        cells = {row: cell for row, cell in own.items() if row not in self.headers}
        for row, area in self.merged(column):
            if area.columns.start == column and area.rows.start in cells:
                cells[row] = cells[area.rows.start]
        return cells

    def merged(self, column: int) -> Iterator[tuple[int, Area]]:
        """The rows in which that column is merged."""
        for area in (area for area in self._merged if column in area.columns):
            start, stop = (bisect_left(self.rows, row) for row in (area.rows.start, area.rows.stop))
            yield from ((row, area) for row in self.rows[start:stop])

    def is_empty(self, area: Area) -> bool:
        return area.rows.start not in self.columns.get(area.columns.start, {})

    def free_columns(self) -> Iterator[int]:
        """Those after the last heading that a new column may take."""
        last = max(*self.rows, *self.headers, 0)
        taken = {area.columns for area in self._merged if area.rows.start <= last}
        for column in range(max(self.headings) + 1, MAX_COLUMN + 1):
            if column not in self.columns and not any(column in columns for columns in taken):
                yield column

    def _read(self, sheet: Any, header: int) -> None:
        for row, values in enumerate(sheet.iter_rows(min_row=header, values_only=True), header):
            for column, cell in self.markup.rows[row].items() if values else ():
                cell.value = values[column - 1]
                if cell.value is None and cell.type == "str" and cell.result:
                    cell.value = ""  # which openpyxl does not tell from no value at all
                if cell.formula or cell.value not in (None, ""):
                    self.columns.setdefault(column, {})[row] = cell

    def _forget_placeholders(self) -> None:
        """XlsxWriter saves 0 with each formula, and leaves it to the spreadsheet to calculate."""
        for cells in self.columns.values():
            formulas = [cell for cell in cells.values() if cell.formula]
            if all(cell.value in (0, None) and cell.type == "n" for cell in formulas):
                for cell in formulas:
                    cell.value = None

    def _headings(self, row: int) -> Mapping[int, str]:
        values = {at: cell.value for at, cell in self.markup.rows.get(row, {}).items()}
        names = {at: heading(shown(texts_of([v])[0], v, "")) for at, v in values.items()}
        return {column: name for column, name in names.items() if name}

    def _repeats(self, header: int) -> Sequence[int]:
        if not self.headings:
            return []
        first = self.columns[min(self.headings)]
        alike = (row for row, cell in first.items() if cell.value == first[header].value)
        return [row for row in alike if self._headings(row) == self.headings]
