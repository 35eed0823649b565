"""The words by which a table marks a missing value, or a row of totals."""

import re
from collections.abc import Iterable
from itertools import filterfalse

_PLACEHOLDER = re.compile(
    r"#?n[/.]?a\.?|n\.d\.|k\.a\.|nan|null|none|nil|unknown|missing|tb[acd]|blank|empty|no data"
    r"|not \w+|un(assigned|defined|specified)|#(div/0|name|null|num|ref|value)[!?]"
    r"|[-\u2013\u2014?.]*"
)
_TOTAL = re.compile(
    r"(\w+ )?((sub-?)?totals?|totaal|totale|totalt|(gesamt|zwischen)?summe|gesamt|razem|toplam"
    r"|итого|всего|合計|合计)\b(\W+\w+){0,2}\W*|(sum|average)\W*"
)
_LONGEST_LABEL = 30


def placeholder(cell: object) -> str | None:
    """In lower case, if the cell is blank or stands for a missing value."""
    return _label(cell, _PLACEHOLDER)


def totals_among(cells: Iterable[str]) -> set[str]:
    """Those with which a row that sums up others begins."""
    return {cell for cell in filterfalse(str.isdigit, set(cells)) if _label(cell, _TOTAL)}


def _label(cell: object, labels: re.Pattern[str]) -> str | None:
    if not isinstance(cell, str) or len(cell) > _LONGEST_LABEL:
        return None
    label = cell.strip(" \t\xa0()[]<>").lower()
    return label if labels.fullmatch(label) else None
