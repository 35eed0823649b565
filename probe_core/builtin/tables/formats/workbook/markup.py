"""A sheet's XML: where each cell is in it, so that a few can be changed and the rest copied."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple
from xml.parsers.expat import ParserCreate

from attrs import define
from openpyxl.utils import coordinate_to_tuple, get_column_letter, range_boundaries
from openpyxl.xml.constants import MAX_COLUMN, MAX_ROW, SHEET_MAIN_NS

_WANTED = ("c", "col", "dimension", "f", "mergeCell", "row", "v")
_CHUNK = 1 << 20
_SPANS = re.compile(rb'(<(?:\w+:)?row\s[^<>]*?)spans="[^"]*"')
"""An optional hint of which columns a row has, which a new cell may make untrue."""


class Area(NamedTuple):
    """Rows and columns count from 1."""

    columns: range
    rows: range


class Formula(NamedTuple):
    text: str
    spread: int
    """It is copied to at most so many columns on either side."""


class Edit(NamedTuple):
    start: int
    end: int
    xml: bytes = b""
    """What takes the place of the bytes between."""


class Element(NamedTuple):
    name: str
    attributes: Mapping[str, str]
    start: int
    end: int
    text: str


@define
class Cell:
    start: int
    end: int
    style: int
    type: str
    formula: Formula | None
    result: Edit | None
    """Removes the value that was saved with the formula, if any."""
    value: Any = None


class Markup:
    def __init__(self, xml: bytes) -> None:
        self.xml = xml
        self.rows: dict[int, dict[int, Cell]] = {}
        self.merged: list[Area] = []
        self._row_styles: dict[int, int] = {}
        self._columns: dict[range, Element] = {}
        self._dimension: Element | None = None
        self._shared: dict[str, Formula] = {}
        self._arrays: dict[int, tuple[range, Formula]] = {}
        if not (data := re.search(rb"<(\w+:|)sheetData", xml)):
            raise ValueError("a sheet has no data in UTF-8")
        self._data_start, self._prefix = data.start(), data[1]
        """Some files say `<x:c>` for `<c>`."""
        within: list[Element] = []
        for element in _elements(xml):
            own = element.attributes
            match element.name:
                case "c" | "f" | "v":
                    within.append(element)
                case "row":
                    self._add_row(own, within)
                    within = []
                case "col":
                    self._columns[range(int(own["min"]), int(own["max"]) + 1)] = element
                case "mergeCell":
                    self.merged.append(area_of(own["ref"]))
                case "dimension":
                    self._dimension = element

    def style(self, row: int, column: int) -> int:
        """A cell that is not in the file has the style of its row, or else of its column."""
        if cell := self.rows[row].get(column):
            return cell.style
        own = (each.attributes for columns, each in self._columns.items() if column in columns)
        return self._row_styles.get(row) or int(next(own, {}).get("style", 0))

    def putting(self, row: int, column: int, style: int, kind: str, content: bytes) -> Edit:
        """A cell with that content, in a row that has others."""
        cells = self.rows[row]
        if column in cells:
            start, end = cells[column].start, cells[column].end
        else:
            before = (cell.end for at, cell in reversed(cells.items()) if at < column)
            start = end = next(before, next(iter(cells.values())).start)
        tag = f'<c r="{get_column_letter(column)}{row}" s="{style}" t="{kind}">'
        return Edit(start, end, self._prefixed(tag.encode() + content + b"</c>"))

    def widening(self, column: int) -> Iterator[Edit]:
        """Some readers look no further than the sheet says that it reaches."""
        if old := self._dimension:
            last = max(column, *(max(cells, default=1) for cells in self.rows.values()))
            tag = f'<dimension ref="A1:{get_column_letter(last)}{max(self.rows)}"/>'
            yield Edit(old.start, old.end, self._prefixed(tag.encode()))

    def sizing(self, widths: Mapping[int, int]) -> Iterator[Edit]:
        """Of those columns that have no width or style yet."""
        tags = {
            column: f'<col min="{column}" max="{column}" width="{width}" customWidth="1"/>'
            for column, width in sorted(widths.items())
            if not any(column in columns for columns in self._columns)
        }
        if tags and not self._columns:
            xml = f"<cols>{''.join(tags.values())}</cols>".encode()
            yield Edit(self._data_start, self._data_start, self._prefixed(xml))
            return
        for column, tag in tags.items():
            later = (each.start for own, each in self._columns.items() if own.start > column)
            at = next(later, max(each.end for each in self._columns.values()))
            yield Edit(at, at, self._prefixed(tag.encode()))

    def edited(self, edits: Iterable[Edit]) -> bytes:
        """Insertions at one place keep their order."""
        pieces, done = [], 0
        for start, end, xml in sorted(edits, key=lambda edit: (edit.start, edit.end)):
            pieces += [self.xml[done:start], xml]
            done = end
        return _SPANS.sub(rb"\1", b"".join([*pieces, self.xml[done:]]))

    def _prefixed(self, xml: bytes) -> bytes:
        return re.sub(rb"</?", rb"\g<0>" + self._prefix, xml) if self._prefix else xml

    def _add_row(self, attributes: Mapping[str, str], within: Iterable[Element]) -> None:
        previous = next(reversed(self.rows), 0)
        row = int(attributes.get("r", previous + 1))
        if not previous < row <= MAX_ROW:
            raise ValueError(f"row {row} is out of place")
        if attributes.get("customFormat") in ("1", "true"):
            self._row_styles[row] = int(attributes.get("s", 0))
        cells = self.rows[row] = {}
        column, children = 0, dict[str, Element]()
        for element in within:
            if element.name != "c":
                children[element.name] = element
                continue
            own, previous = element.attributes, column
            column = coordinate_to_tuple(own["r"])[1] if "r" in own else previous + 1
            if not previous < column <= MAX_COLUMN:
                raise ValueError(f"a cell of row {row} is out of place")
            formula, value = self._formula(children.get("f"), row, column), children.get("v")
            result = Edit(value.start, value.end) if formula and value else None
            style, kind = int(own.get("s") or 0), own.get("t", "n")
            cells[column] = Cell(element.start, element.end, style, kind, formula, result)
            children.clear()

    def _formula(self, element: Element | None, row: int, column: int) -> Formula | None:
        """One that serves several cells is written only in the first."""
        if element is None:
            rows, array = self._arrays.get(column, ((), None))
            return array if row in rows else None
        own = element.attributes
        if "ref" not in own:
            return self._shared.get(own.get("si", ""), Formula(element.text, 0))
        area = area_of(own["ref"])
        formula = Formula(element.text, len(area.columns) - 1)
        if "si" in own:
            self._shared[own["si"]] = formula
        else:
            self._arrays |= dict.fromkeys(area.columns, (area.rows, formula))
        return formula


def area_of(reference: str) -> Area:
    """Of `B2`, `B2:C9`, `B:C` or `2:9`. Raises ValueError for most other texts."""
    left, top, right, bottom = range_boundaries(reference)
    left, right = sorted([left or 1, right or MAX_COLUMN])
    if right > MAX_COLUMN:
        raise ValueError(f"{reference} is outside the sheet")
    return Area(range(left, right + 1), range(top or 1, (bottom or MAX_ROW) + 1))


def _elements(xml: bytes) -> Iterator[Element]:
    """Each after those within it. No other parser tells where in the bytes an element is."""
    parser = ParserCreate("utf-8", namespace_separator=" ")
    names = {f"{SHEET_MAIN_NS} {name}": name for name in _WANTED}
    opened: list[tuple[Mapping[str, str], int]] = []
    closed: list[Element] = []
    texts: list[str] = []

    def start(name: str, attributes: Mapping[str, str]) -> None:
        if name in names:
            opened.append((attributes, parser.CurrentByteIndex))
            texts.clear()

    def end(name: str) -> None:
        if name in names:
            attributes, first = opened.pop()
            last = parser.CurrentByteIndex
            if not _is_empty_tag(xml, first, last):
                last = xml.index(b">", last) + 1
            closed.append(Element(names[name], attributes, first, last, "".join(texts)))

    def refuse(*_: object) -> None:
        raise ValueError("a sheet declares a document type")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = texts.append, refuse
    for at in range(0, len(xml), _CHUNK):
        parser.Parse(xml[at : at + _CHUNK], at + _CHUNK >= len(xml))
        yield from closed
        closed.clear()


def _is_empty_tag(xml: bytes, start: int, end: int) -> bool:
    return xml.endswith(b"/>", start, end) and xml.count(b"<", start, end) == 1
