"""Whether a point or a comma marks the decimals of a column, by its cells and by the table's."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

from probe_core.plugin import UNDEFINED, Apply, Convention, FillTask, Literal, Term
from probe_numbers.reading import NOTATIONS, READERS, numerals, value_of

MOST_IN_A_CELL = 6

_SHAPES_TRIED = 2000
_AS_ONES = str.maketrans("023456789", "1" * 9)

_UNUSUAL, _AGAINST_TABLE, _AGAINST_COLUMN = 1.8, 4, 6
"""The bits of a notation. Reading "12.500" as 12500 is a little cheaper than multiplying."""


class Style(NamedTuple):
    """How the numbers in some columns are written."""

    is_grouped: bool
    has_places: bool
    has_uneven_places: bool


class Notations:
    def __init__(self, task: FillTask) -> None:
        self._task = task
        self.column = cache(self._column)
        self._faults = cache(self._faults_of)

    def of(self, source: Term) -> dict[str, float]:
        """Those that read the examples differently, each with the bits that speak against it."""
        faults = self._faults(source)
        best, *others = sorted(NOTATIONS, key=faults.__getitem__)
        bits = {best: 0.0}
        for own in others:
            in_column, in_table = (a > b for a, b in zip(faults[own], faults[best]))
            bits[own] = _AGAINST_COLUMN if in_column else _AGAINST_TABLE if in_table else _UNUSUAL
        bits["|".join(NOTATIONS[:2])] = _AGAINST_COLUMN
        cells = self._task.on_examples(source)
        distinct = {tuple(_values(cells, own)): own for own in reversed(bits)}
        return {own: bits[own] for own in bits if own in distinct.values()}

    def rival(self, source: Term, notation: str) -> str | None:
        """The one with point and comma swapped, if nothing speaks against it and it matters."""
        other = notation.translate(str.maketrans(".,", ",."))
        if notation not in NOTATIONS and not source.arguments:
            return other
        faults = self._faults(source)
        is_open = other in faults and faults[other] <= faults[notation]
        has_mark = source.arguments or any(re.search(r"\d[.,]\d", c) for c in self.column(source))
        return other if is_open and has_mark else None

    def style(self, sources: Iterable[Term]) -> Style:
        is_grouped = has_places = is_uneven = False
        for source in sources:
            notation = min(NOTATIONS, key=self._faults(source).__getitem__)
            found = (numerals(shape, notation) for shape in _shapes(self.column(source)))
            parts = [own[0][0].partition(notation[5]) for own in found if len(own) == 1]
            is_grouped |= any(not whole.isdigit() and whole != "" for whole, _, _ in parts)
            is_uneven |= len({len(places) for _, _, places in parts}) > 1
            has_places |= any(places for _, _, places in parts)
        return Style(is_grouped, has_places, is_uneven)

    def _column(self, source: Term) -> list[str]:
        """Its cells that have digits."""
        task = self._task
        cells = task.on_examples(source) if source.arguments else task.on_rows(source)
        return [cell for cell in cells if cell is not UNDEFINED and re.search(r"\d", cell)]

    def _faults_of(self, source: Term) -> dict[str, tuple[int, int]]:
        """For each notation, the numerals that it cannot read in the column, and in the table."""
        own = _shapes(self.column(source))
        return {each: (_malformed(own, each), self._in_table[each]) for each in NOTATIONS}

    @cached_property
    def _in_table(self) -> dict[str, int]:
        """Only lone numerals tell: `1.2` may also be a version in a note, or begin a date."""
        columns = (s for s in self._task.sources if s.sort.type is str and not s.arguments)
        groups = [self._task.outputs, *map(self.column, columns)]
        shapes = (shape for cells in groups for shape in _shapes(cells))
        lone = [shape for shape in shapes if re.fullmatch(r"\D{0,4}[\d.,]+\D{0,8}", shape)]
        return {notation: _malformed(lone, notation) for notation in NOTATIONS}


def _shapes(cells: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(cell.translate(_AS_ONES) for cell in cells))[:_SHAPES_TRIED]


def _malformed(texts: Sequence[str], notation: str) -> int:
    return list(_values(texts, notation)).count(None)


def _values(texts: Sequence[str], notation: str) -> Iterator[Fraction | None]:
    for numeral in (n for text in texts for n in numerals(text, notation)[:MOST_IN_A_CELL]):
        value = None
        with suppress(ValueError):
            value = value_of(numeral, notation)
        yield value


def convention_of(term: Apply) -> Convention | None:
    """For a saved rule: the reading with the other decimal mark, and typed cells with its own."""
    if term.operator.declared_as not in READERS:
        return None
    source, notation, *rest = term.arguments
    if not isinstance(notation, Literal) or notation.value not in NOTATIONS:
        return None
    exchanged = Literal(notation.value.translate(str.maketrans(",.", ".,")), notation.sort)
    mark = notation.value[5]
    return Convention(
        [term.with_arguments([source, exchanged, *rest])], lambda text: text.replace(".", mark)
    )
