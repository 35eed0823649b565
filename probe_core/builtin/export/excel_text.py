"""Texts and cells as a formula spells them."""

import re
from itertools import groupby

_LONGEST_IN_EXCEL = 127
"""Half of Excel's limit, since a quote or an emoji takes two places."""


def excel_text(text: str) -> str:
    """A text as part of a formula. Raises ValueError if no cell can hold it."""
    if re.search("[\0\ud800-\udfff]", text):
        raise ValueError("a cell cannot hold U+0000 or a surrogate")
    parts = []
    for is_visible, characters in groupby(text, str.isprintable):
        run = "".join(characters)
        if is_visible:
            chunks = (
                run[at : at + _LONGEST_IN_EXCEL] for at in range(0, len(run), _LONGEST_IN_EXCEL)
            )
            parts += ['"' + chunk.replace('"', '""') + '"' for chunk in chunks]
        else:
            parts += [f"UNICHAR({ord(character)})" for character in run]
    return "&".join(parts) or '""'


def excel_cell(column: int, row: int = 2) -> str:
    """A spreadsheet's name for the cell. Columns count from 0, and rows from 1."""
    before = excel_cell(column // 26 - 1, row).removesuffix(str(row)) if column >= 26 else ""
    return f"{before}{chr(ord('A') + column % 26)}{row}"
