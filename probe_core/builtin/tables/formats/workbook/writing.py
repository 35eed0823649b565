"""Putting new cells into a workbook, whose other parts stay as they are."""

from collections.abc import Iterator, Mapping
from statistics import mode

from attrs import frozen
from openpyxl.xml.constants import ARC_STYLE

from probe_core.builtin.tables.formats.table import Addition, Style
from probe_core.builtin.tables.formats.workbook import formulas
from probe_core.builtin.tables.formats.workbook.grid import Grid
from probe_core.builtin.tables.formats.workbook.markup import Edit, Markup
from probe_core.builtin.tables.formats.workbook.package import Package
from probe_core.builtin.tables.formats.workbook.styles import Styles
from probe_core.builtin.tables.formats.workbook.values import can_store, contents, format_of, stored
from probe_core.plugin import ProbeError

_NARROWEST, _WIDEST = 10, 50


@frozen
class Writer:
    package: Package
    title: str
    grid: Grid
    styles: Styles

    def written(self, columns: Mapping[int, Addition]) -> bytes:
        """Each addition is given by its column of the sheet."""
        package, sheets = self.package, self._sheets()
        edits = formulas.outdated(sheets, self.title, columns.keys())
        parts = {}
        if edits:
            book = package.parts[package.book_path]
            parts[package.book_path] = formulas.asking_for_calculation(book)
        own = edits.setdefault(self.title, [])
        for column, addition in sorted(columns.items()):
            own += self._cells(column, addition)
            if column not in self.grid.columns:
                own += self._headings(column, addition.heading)
        if widths := {at: _width(columns[at]) for at in columns if at not in self.grid.columns}:
            own += [*self.grid.markup.widening(max(widths)), *self.grid.markup.sizing(widths)]
        parts |= {package.paths[title]: sheets[title].edited(edits[title]) for title in edits}
        if self.styles.is_changed:
            parts[ARC_STYLE] = self.styles.xml()
        return package.packed(parts)

    def _sheets(self) -> dict[str, Markup]:
        """Those that may change."""
        sheets = {self.title: self.grid.markup}
        for title, path in self.package.paths.items():
            if title != self.title and formulas.has_formulas(self.package.parts[path]):
                sheets[title] = Markup(self.package.parts[path])
        return sheets

    def _cells(self, column: int, addition: Addition) -> Iterator[Edit]:
        """A cell with a style of its own keeps it, but for the number format."""
        markup, number_format = self.grid.markup, format_of(addition.style)
        model = self._model(column, addition.style.number_format)
        rows = [row for row, text in addition.texts.items() if text]
        values = [stored(addition.texts[r], addition.style, self.package.book.epoch) for r in rows]
        for row, (kind, content) in zip(rows, contents(values)):
            style = markup.style(row, column) or model
            if number_format:
                style = self.styles.with_format(style, number_format)
            yield markup.putting(row, column, style, kind, content)

    def _model(self, column: int, number_format: str) -> int:
        """The commonest style of the examples."""
        styles = [cell.style for cell in self.grid.cells(column).values()]
        return mode([s for s in styles if self.styles.number_format(s) == number_format] or [0])

    def _headings(self, column: int, heading: str) -> Iterator[Edit]:
        if not can_store(heading, Style(), self.package.book.epoch):
            raise ProbeError(f"no cell can hold the heading {heading!r:.60}", self.package.name)
        markup, ((kind, content),) = self.grid.markup, contents([heading])
        for row in self.grid.headers:
            style = markup.style(row, max(self.grid.headings))
            yield markup.putting(row, column, style, kind, content)


def _width(addition: Addition) -> int:
    """A date or a number that does not fit is shown as `####`."""
    texts = [addition.heading, format_of(addition.style), *addition.texts.values()]
    return min(max(_NARROWEST, *map(len, texts)) + 2, _WIDEST)
