"""Records and cells as the file spells them.

The csv module forgets which cells were quoted and how each line ended, and we must keep both.
"""

import re
from collections.abc import Iterator
from functools import cache

from probe_core.plugin import ProbeError

SEPARATORS = ",;\t|"

_QUOTED = r'"(?:[^"]++|"")*+"'
_IS_QUOTED = re.compile(rf" *({_QUOTED}) *")
_END = r"\r\n|\r|\n|\Z"
# A spreadsheet set to another separator would start a cell there.
_NEEDS_QUOTES = re.compile(r'["\r\n]|[,;\t|]\s*[-+=@]')


def records(text: str, separator: str, name: str) -> Iterator[str]:
    """Each with the end of its line."""
    cell, between = _cell(separator), re.escape(separator)
    record = re.compile(rf'(?:[^"\r\n]*+|(?:{cell}{between})*+{cell})(?:{_END})')
    position = 0
    while position < len(text):
        if not (found := record.match(text, position)):
            sound = re.compile(f"(?:{cell}{between})*+").match(text, position)
            cause = "this cell opens a quote that is not closed at its end"
            raise ProbeError(cause, name, line_at(text, sound.end() if sound else position))
        yield found[0]
        position = found.end()


def cells_of(record: str, separator: str) -> list[str]:
    """With their quotes."""
    line = record.rstrip("\r\n")
    return _each_cell(separator).findall(separator + line) if '"' in line else line.split(separator)


def end_of(record: str) -> str:
    return record[len(record.rstrip("\r\n")) :]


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


def _cell(separator: str) -> str:
    """A quoted cell, a bare one, or a bare one that begins with a quotation: `"Al" Smith`."""
    between = re.escape(separator)
    rest, quotation = rf"[^{between}\r\n]*+", rf' *"[^"{between}\r\n]*+"'
    return rf'(?>(?: *{_QUOTED} *|(?! *"){rest}|{quotation}{rest})(?={between}|{_END}))'


@cache
def _each_cell(separator: str) -> re.Pattern[str]:
    return re.compile(f"{re.escape(separator)}({_cell(separator)})")
