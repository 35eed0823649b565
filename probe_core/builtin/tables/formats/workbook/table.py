"""One sheet of a workbook, as a table."""

from collections.abc import Collection, Container, Mapping, Sequence
from functools import cache
from itertools import islice
from statistics import mode

from openpyxl.utils import get_column_letter
from openpyxl.xml.constants import ARC_STYLE

from probe_core.builtin.tables.formats.table import Addition, Style, Table, places_of
from probe_core.builtin.tables.formats.typed import kind_of, texts_of
from probe_core.builtin.tables.formats.workbook import formulas
from probe_core.builtin.tables.formats.workbook.grid import Grid
from probe_core.builtin.tables.formats.workbook.markup import Cell
from probe_core.builtin.tables.formats.workbook.package import Package, reporting_damage
from probe_core.builtin.tables.formats.workbook.styles import Styles
from probe_core.builtin.tables.formats.workbook.values import can_store, shown
from probe_core.builtin.tables.formats.workbook.writing import Writer
from probe_core.plugin import ProbeError, warn

CELLS = 20_000_000
"""Rows times columns, of those that are not empty."""

_FORMULAS_READ = 20


class SheetTable(Table):
    """Its columns are those of the sheet that are not empty."""

    def __init__(self, package: Package, title: str, header: int) -> None:
        self.name, self._package, self._title = package.name, package, title
        self._grid = grid = Grid(package, title, header)
        self._styles = Styles(package.parts.get(ARC_STYLE, b"<styleSheet/>"))
        self._places = sorted(grid.columns)
        self.columns = [grid.headings.get(place, "") for place in self._places]
        self.rows = grid.rows
        if not grid.headings:
            raise ProbeError(f"the sheet {title!r} has no header", self.name)
        if len(self.rows) * len(self.columns) > CELLS:
            raise ProbeError(f"the sheet {title!r} spans more than {CELLS:,} cells", self.name)
        self._cells = cache(lambda column: grid.cells(self._places[column]))
        self._texts = cache(self._texts_in)
        self._inputs = cache(self._inputs_in)

    def cells(self, columns: Sequence[int], rows: Sequence[int]) -> list[list[str]]:
        return [[texts.get(row, "") for row in rows] for texts in map(self._inputs, columns)]

    def given(self, column: int) -> Mapping[int, str | None]:
        self._check_inputs(column)
        place, texts = self._places[column], self._texts(column)
        given: dict[int, str | None] = {row: text for row, text in texts.items() if text.strip()}
        for row, cell in self._cells(column).items():
            # A formula over its own column is a total, or the like, and no example.
            is_total = cell.formula and formulas.may_read(cell.formula, self._title, place)
            if is_total or _is_unknown(cell) or (cell.formula and row not in given):
                given[row] = None
        for row, area in self._grid.merged(place):
            is_covered = (area.rows.start, area.columns.start) != (row, place)
            if is_covered and not self._grid.is_empty(area):
                given[row] = None
        return given

    def style(self, column: int, rows: Sequence[int]) -> Style:
        cells = [self._cells(column)[row] for row in rows]
        number_format = mode(self._styles.number_format(cell.style) for cell in cells)
        return Style(kind_of(cell.value for cell in cells), number_format)

    def typed_rows(self, column: int) -> Container[int]:
        cells = self._cells(column).items()
        return {row for row, cell in cells if not isinstance(cell.value, str | None)}

    def computed_from(self, columns: Collection[int]) -> Container[int]:
        found = set(columns)
        others = range(len(self.columns))
        while more := [each for each in others if each not in found and self._reads(each, found)]:
            found.update(more)
        return found.difference(columns)

    def place(self, column: int) -> str:
        return f"{get_column_letter(self._places[column])}{min(self.rows, default=2)}"

    def check_output(self, path: str, is_source: bool) -> None:
        ending = self._package.ending
        if not (is_source or path.lower().endswith(ending)):
            cause = "this table is written as a workbook"
            raise ProbeError(f"{cause}: give a name that ends in {ending}", path)

    def misfits(self, addition: Addition) -> list[int]:
        """So too where the cell is merged, or the program has read one of unknown value."""
        barred = set[int]()
        for column in (at for name in addition.inputs for at in places_of(name, self.columns)):
            barred.update(row for row, cell in self._cells(column).items() if _is_unknown(cell))
        if self.has(addition.heading):
            merged = self._grid.merged(self._places[self.column(addition.heading)])
            barred.update(row for row, _ in merged)
        epoch, texts = self._package.book.epoch, addition.texts
        return [r for r in texts if r in barred or not can_store(texts[r], addition.style, epoch)]

    def written(self, additions: Sequence[Addition]) -> bytes:
        free, columns = self._grid.free_columns(), {}
        for column, addition in self.placed(additions).items():
            place = self._places[column] if column < len(self._places) else next(free, None)
            if place is None:
                raise ProbeError(f"the sheet has no room for {addition.heading!r}", self.name)
            columns[place] = addition
        with reporting_damage(self.name):
            return Writer(self._package, self._title, self._grid, self._styles).written(columns)

    def _reads(self, column: int, others: Collection[int]) -> bool:
        """Whether most of its first cells do. A total at its foot may read any column."""
        cells = list(islice(self._cells(column).values(), _FORMULAS_READ))
        headings = {self._places[other]: self.columns[other] for other in others}
        own = [cell.formula for cell in cells if cell.formula]
        return 2 * sum(formulas.reads(each, self._title, headings) for each in own) > len(cells)

    def _texts_in(self, column: int) -> dict[int, str]:
        cells = self._cells(column)
        texts = texts_of([cell.value for cell in cells.values()])
        return {
            row: shown(text, cell.value, self._styles.number_format(cell.style))
            for (row, cell), text in zip(cells.items(), texts)
        }

    def _inputs_in(self, column: int) -> dict[int, str]:
        if cause := self._uncalculated(column):
            warn(f"{self.name}: {cause}")
        return self._texts(column)

    def _check_inputs(self, target: int) -> None:
        """Refuses a table whose other columns only seem to be empty."""
        others = [column for column in range(len(self.columns)) if column != target]
        if all(cell.value is None for column in others for cell in self._cells(column).values()):
            for cause in filter(None, map(self._uncalculated, others)):
                raise ProbeError(f"there is nothing to fill from: {cause}", self.name)

    def _uncalculated(self, column: int) -> str | None:
        for row in (row for row, cell in self._cells(column).items() if cell.value is None):
            cell = f"{get_column_letter(self._places[column])}{row}"
            advice = "open the workbook in a spreadsheet and save it"
            return f"formulas saved without their values, as in {cell}, cannot be read: {advice}"
        return None


def _is_unknown(cell: Cell) -> bool:
    """A formula that was saved without its value, or an error such as `#N/A`."""
    return cell.value is None or cell.type == "e"
