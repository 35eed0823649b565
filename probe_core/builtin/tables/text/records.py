"""Records and cells as the file spells them.

The csv module forgets which cells were quoted and how each line ended, and we must keep both.
"""

import re
from collections.abc import Iterator
from functools import cache

from probe_core.plugin import ProbeError

SEPARATORS = ",;\t|"

Record = tuple[list[str], str]
"""The cells, with their quotes, and the end of the line."""

_QUOTED = r'"(?:[^"]++|"")*+"'
_IS_QUOTED = re.compile(rf" *({_QUOTED}) *")
_PLAIN_LINE = re.compile(r'([^"\r\n]*+)(\r\n|\r|\n|\Z)')
# A spreadsheet set to another separator would start a cell there.
_NEEDS_QUOTES = re.compile(r'["\r\n]|[,;\t|]\s*[-+=@]')


def records(text: str, separator: str, name: str) -> Iterator[Record]:
    cell, position = _cell_pattern(separator), 0
    while position < len(text):
        if line := _PLAIN_LINE.match(text, position):
            yield line[1].split(separator), line[2]
            position = line.end()
            continue
        cells, end = [], separator
        while end == separator:
            if not (found := cell.match(text, position)):
                cause = "this cell opens a quote that is not closed at its end"
                raise ProbeError(cause, name, line_at(text, position))
            cells.append(found[1])
            end, position = found[2], found.end()
        yield cells, end


def line_at(text: str, position: int) -> int:
    return len(re.findall(r"\r\n|\r|\n", text[:position])) + 1


def is_quoted(cell: str) -> bool:
    return _IS_QUOTED.fullmatch(cell) is not None


def unquoted(cell: str) -> str:
    found = _IS_QUOTED.fullmatch(cell) if '"' in cell else None
    return found[1][1:-1].replace('""', '"') if found else cell


def quoted(text: str, separator: str, always: bool) -> str:
    needed = always or separator in text or _NEEDS_QUOTES.search(text)
    return '"' + text.replace('"', '""') + '"' if needed else text


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    """A quoted cell, a bare one, or a bare one that begins with a quotation: `"Al" Smith`."""
    rest = rf"[^{re.escape(separator)}\r\n]*+"
    quotation = rf' *"[^"{re.escape(separator)}\r\n]*+"'
    end = rf"{re.escape(separator)}|\r\n|\r|\n|\Z"
    return re.compile(rf'( *{_QUOTED} *|(?! *"){rest}|{quotation}{rest})({end})')
