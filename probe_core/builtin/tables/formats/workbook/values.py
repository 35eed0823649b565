"""From the value of a workbook's cell to its text, and from a new text to a cell."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel, to_excel

from probe_core.builtin.tables.formats.table import Style
from probe_core.builtin.tables.formats.typed import plain_number, value_of
from probe_core.builtin.tables.formats.workbook.markup import Markup

_LONGEST = 32_767
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F)_")
"""How Excel stores a control character, and an underscore that would look like such an escape."""
_UNSTORABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")
_TIME_FORMATS = {
    "date": "yyyy-mm-dd",
    "timestamp": "yyyy-mm-dd hh:mm:ss",
    "time": "hh:mm:ss",
    "duration": "[h]:mm:ss",
}


def shown(text: str, value: Any, number_format: str) -> str:
    """With the zeros of a format such as `00000`, which make a number a code."""
    if isinstance(value, str):
        return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    if text.isdigit() and not number_format.strip("0"):
        return text.zfill(len(number_format))
    return text


def format_of(style: Style) -> str:
    """Empty if any will do. A rule that was learned from another kind of table has none."""
    own = "" if _UNSTORABLE.search(style.number_format) else style.number_format
    if style.kind in _TIME_FORMATS and not is_date_format(own):
        return _TIME_FORMATS[style.kind]
    if style.kind == "text":
        return "" if own == "General" else own
    return own or "General"


def stored(text: str, style: Style, epoch: datetime) -> str | bool | float:
    """Raises ValueError if a cell of that style would not give the text back."""
    value = value_of(text, style.kind)
    if isinstance(value, str):
        if _UNSTORABLE.search(text) or len(text.encode("utf-16-le")) > 2 * _LONGEST:
            raise ValueError("no cell holds this text")
        return value
    if isinstance(value, date | time | timedelta):
        return _serial(value, epoch)
    if isinstance(value, bool):
        return value
    number = plain_number(value)
    if re.match(r"-?0\d", text) and shown(str(number), number, style.number_format) != text:
        raise ValueError("its zeros would be lost")
    return number


def can_store(text: str, style: Style, epoch: datetime) -> bool:
    try:
        if text:
            stored(text, style, epoch)
    except (ValueError, OverflowError):
        return False
    return True


def contents(values: Sequence[str | bool | float]) -> Iterator[tuple[str, bytes]]:
    """The type and the XML that openpyxl gives to the cell of each value."""
    book, data = Workbook(write_only=True), BytesIO()
    sheet = book.create_sheet()
    for value in values:
        cell = WriteOnlyCell(sheet, value)
        if isinstance(value, str):
            cell.data_type = "s"  # and not a formula or an error, whatever it looks like
        sheet.append([cell])
    book.save(data)
    markup = Markup(ZipFile(data).read(sheet.path.lstrip("/")))
    for cells in markup.rows.values():
        xml = markup.xml[cells[1].start : cells[1].end]
        yield cells[1].type, xml[xml.index(b">") + 1 : xml.rindex(b"<")]


def _serial(moment: date | time | timedelta, epoch: datetime) -> float:
    """A workbook has no time zones, no days before its epoch, and nothing finer than 1 ms."""
    if type(moment) is date:
        moment = datetime.combine(moment, time())
    if getattr(moment, "tzinfo", None):
        raise ValueError("a time zone")
    serial = to_excel(moment, epoch)  # type: ignore[no-untyped-call]
    is_span = isinstance(moment, timedelta)
    if (serial < 0 and not is_span) or from_excel(serial, epoch, is_span) != moment:
        raise ValueError("no cell holds this time")
    return float(serial)
