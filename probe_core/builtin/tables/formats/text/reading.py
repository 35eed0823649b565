"""Working out a file's separator, and which of its rows is the header."""

import codecs
import re
from contextlib import suppress
from itertools import islice

from probe_core.builtin.tables.formats.table import HEADER_WITHIN, header_rank, heading, places_of
from probe_core.builtin.tables.formats.text.records import (
    SEPARATORS,
    cells_of,
    line_at,
    records,
    unquoted,
)
from probe_core.builtin.tables.formats.text.table import Dialect, TextTable
from probe_core.plugin import ProbeError, decode, encoding_of

_FENCE = re.compile(r"(?<![^\r\n]) {0,3}(`{3,}|~{3,})[ \w.+-]*(?=[\r\n])")
_FENCE_WITHIN = 10_000


def read_text(data: bytes, name: str, known_column: str, encoding: str | None = None) -> TextTable:
    """The name of one column tells the header from a title, and the separator from punctuation."""
    text = decode(data, name, encoding)
    if "\0" in text:
        line = line_at(text, text.index("\0"))
        raise ProbeError("this is not text: it has a zero byte", name, line)
    if not text.strip():
        raise ProbeError("the file is empty", name)
    chosen = _exact(encoding_of(data, encoding), data)
    marked = chosen.startswith("utf") and data.startswith("\ufeff".encode(chosen))
    text, after = _fenced(text, known_column)
    declared = re.match(r'"?sep=([^\w"\r\n])"?\1*(\r\n|\r|\n)', text, re.IGNORECASE)
    body = text[declared.end() :] if declared else text
    separator, header = _header(body, declared[1] if declared else SEPARATORS, known_column)
    try:
        rows = list(records(body, separator, name))
    except ProbeError as error:
        raise ProbeError(error.cause, name, (error.line or 0) + bool(declared)) from None
    if not rows:
        raise ProbeError("the file is empty", name)
    later = [cell for cell in cells_of(rows[header - 1], separator)[1:] if cell.strip()]
    dialect = Dialect(
        encoding=chosen,
        separator=separator,
        padding=" " if later and all(cell.startswith(" ") for cell in later) else "",
        preamble="\ufeff" * marked + (declared[0] if declared else ""),
        postamble=after,
    )
    return TextTable(name, rows, header, dialect)


def _exact(encoding: str, data: bytes) -> str:
    """The codec that writes the file back in its own byte order, and adds no mark by itself."""
    name = codecs.lookup(encoding).name.removesuffix("-sig")
    if name in ("utf-16", "utf-32"):
        is_big_endian = data.startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE))
        return name + ("-be" if is_big_endian else "-le")
    return name


def _fenced(text: str, known_column: str) -> tuple[str, str]:
    """Cuts the text before the Markdown fence that closes a table. The rest holds no rows."""
    opening = _FENCE.search(text, 0, _FENCE_WITHIN)
    # A fence below the header is in some cell.
    if not opening or _has_heading(text[: opening.start()], known_column):
        return text, ""
    fence = rf"(?<=[\r\n]) {{0,3}}{opening[1]}+[ \t]*(?=[\r\n]|\Z)"
    closings = re.compile(fence).finditer(text, opening.end())
    outside_quotes = (c for c in closings if text.count('"', opening.end(), c.start()) % 2 == 0)
    first = re.compile(fence).search(text, opening.end())
    closing = next(outside_quotes, first)
    return (text[: closing.start()], text[closing.start() :]) if closing else (text, "")


def _has_heading(text: str, known_column: str) -> bool:
    cells = re.split(rf"[{SEPARATORS}\r\n]", text)
    return bool(places_of(known_column, [heading(unquoted(cell)) for cell in cells]))


def _header(text: str, separators: str, known_column: str) -> tuple[str, int]:
    """The separator, and the header's number."""
    ranks: dict[tuple[str, int], tuple[object, ...]] = {(separators[0], 1): ()}
    for separator in separators:
        rows = []
        with suppress(ProbeError):  # quotes that make no sense rule out the rows after them
            for record in islice(records(text, separator, ""), HEADER_WITHIN):
                rows.append(list(map(unquoted, cells_of(record, separator))))
        for number, cells in enumerate(rows, 1):
            # Any separator reads a header of one name. The right one parts no row below it.
            fits = all(len(row) <= len(cells) for row in rows[number:])
            ranks[separator, number] = *header_rank(number, cells, known_column), fits
    return max(ranks, key=ranks.__getitem__)
