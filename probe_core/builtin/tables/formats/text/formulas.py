"""The apostrophe that keeps a spreadsheet from running a computed cell as a formula."""

import re
from collections import defaultdict
from collections.abc import Iterable

_FORMULA = re.compile(r"[\t\r]|[\s\x00-\x1f\ufeff]*[-+=@\uff0b\uff0d\uff1d\uff20]")
_NUMERAL = r"\d+([.,:]\d+|[ \xa0\u202f]\d{3})*([eE][-+]?\d+)?"
_AMOUNT = re.compile(rf"-|[-+][$£¥€]? ?{_NUMERAL} ?([%$£¥€]|°?[^\W\d_]*)")
_CALL = re.compile(r"[^\W\d][\w.]*\s*\(")


class Guard:
    """Writes the cells of a column as its examples are written, where that is safe."""

    def __init__(self, examples: Iterable[str], guarded: str) -> None:
        """The examples are without their apostrophes, and `guarded` has the signs that had one."""
        self._guarded = guarded
        self._bare: dict[str, set[str]] = defaultdict(set)
        """For the signs that an example begins with: the kinds of character that follow."""
        for cell in examples:
            if cell.startswith(("+", "-", "@")):
                self._bare[cell[0]] |= _kinds(cell[1:])

    def written(self, text: str) -> str:
        return f"'{text}" if _FORMULA.match(text) and not self._may_stay_bare(text) else text

    def _may_stay_bare(self, text: str) -> bool:
        """`@ann.lee` may among handles, but `@SUM(A1)` may not; nor may `-A1` among amounts."""
        sign = text[0]
        if sign in self._guarded:
            return False
        if _AMOUNT.fullmatch(text):
            return True
        is_alike = sign in self._bare and _kinds(text[1:]) <= self._bare[sign]
        return is_alike and not _CALL.search(text) and not re.search(r"[|!\[]", text)


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell, 1) else cell


def guarded_signs(cells: Iterable[str]) -> str:
    return "".join(sorted({cell[1] for cell in cells if unguarded(cell) != cell}))


def _kinds(text: str) -> set[str]:
    """Letters, and each mark that could make an expression of it."""
    return {"a" if each.isalpha() else each for each in re.sub(r"[\d._ ]", "", text)}
