"""A workbook's cell styles, which cells know by number. More may be added."""

from functools import cache
from typing import Any

from defusedxml.minidom import parseString
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.xml.constants import SHEET_MAIN_NS


class Styles:
    def __init__(self, xml: bytes) -> None:
        self._document = parseString(xml)
        self._root = self._document.documentElement
        self._styles = self._entries("cellXfs", "xf")
        self._formats = dict(BUILTIN_FORMATS)
        for entry in self._entries("numFmts", "numFmt"):
            self._formats[int(entry.getAttribute("numFmtId"))] = entry.getAttribute("formatCode")
        self._format_ids = [int(style.getAttribute("numFmtId") or 0) for style in self._styles]
        self.with_format = cache(self._with_format)
        self.is_changed = False

    def number_format(self, style: int) -> str:
        number = self._format_ids[style] if style < len(self._format_ids) else 0
        return self._formats.get(number, "General")

    def xml(self) -> bytes:
        return bytes(self._document.toxml("utf-8"))

    def _with_format(self, style: int, number_format: str) -> int:
        """A style that differs from that one in nothing else."""
        if self.number_format(style) == number_format:
            return style
        number = self._format_id(number_format)
        twin = self._styles[style].cloneNode(deep=True)
        twin.setAttribute("numFmtId", str(number))
        twin.setAttribute("applyNumberFormat", "1")
        self._append("cellXfs", twin)
        self._styles.append(twin)
        self._format_ids.append(number)
        return len(self._styles) - 1

    def _format_id(self, number_format: str) -> int:
        for number, known in self._formats.items():
            if known == number_format:
                return number
        # Conditional formats take their numbers from the same series.
        entries = self._root.getElementsByTagNameNS(SHEET_MAIN_NS, "numFmt")
        taken = (int(entry.getAttribute("numFmtId")) for entry in entries)
        number = max([BUILTIN_FORMATS_MAX_SIZE - 1, *taken]) + 1
        self._formats[number] = number_format
        if not _children(self._root, "numFmts"):
            self._root.insertBefore(self._new("numFmts"), self._root.firstChild)
        entry = self._new("numFmt")
        entry.setAttribute("numFmtId", str(number))
        entry.setAttribute("formatCode", number_format)
        self._append("numFmts", entry)
        return number

    def _entries(self, group: str, name: str) -> list[Any]:
        return [entry for own in _children(self._root, group) for entry in _children(own, name)]

    def _new(self, name: str) -> Any:
        tag = self._root.tagName.replace("styleSheet", name)
        return self._document.createElementNS(SHEET_MAIN_NS, tag)

    def _append(self, group: str, entry: Any) -> None:
        parent = _children(self._root, group)[0]
        parent.appendChild(entry)
        parent.setAttribute("count", str(len(self._entries(group, entry.localName))))
        self.is_changed = True


def _children(parent: Any, name: str) -> list[Any]:
    return [child for child in parent.childNodes if child.localName == name]
