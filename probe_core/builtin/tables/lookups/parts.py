"""The parts of a column's cells that might be looked up: what lies between words and marks."""

import re
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

WORD = re.compile(r"[^\W\d_]+|\d+")
_TOKEN = re.compile(rf"{WORD.pattern}|.", re.DOTALL)

_MOST_MARKS = 6
_COUNTS = range(-3, 3)

Texts = tuple[str, ...]
"""One for each of some examples."""


class Cut(NamedTuple):
    """Where the n-th match of a pattern starts or ends."""

    pattern: str
    n: int
    is_end: bool

    def place(self, text: str) -> int | None:
        found = list(re.finditer(self.pattern, text))
        return found[self.n].span()[self.is_end] if -len(found) <= self.n < len(found) else None


class Part(NamedTuple):
    start: Cut
    end: Cut

    def span(self, text: str) -> range:
        start, end = self.start.place(text), self.end.place(text)
        return range(0) if start is None or end is None else range(start, end)

    def of(self, text: str) -> str:
        span = self.span(text)
        return text if self == WHOLE else text[span.start : span.stop].strip()


WHOLE = Part(Cut(r"\A", 0, False), Cut(r"\Z", 0, True))


def parts_of(cells: Sequence[str]) -> dict[Texts, Part]:
    """Those that are not the same in every cell, by their texts."""
    if len(set(cells)) < 2:
        return {}
    marks = set.intersection(*(set(re.findall(r"[^\w\s]", cell)) for cell in cells))
    patterns = [WORD.pattern, *map(re.escape, sorted(marks)[:_MOST_MARKS])]
    cuts: dict[tuple[int | None, ...], Cut] = {}
    for cut in (*WHOLE, *map(Cut._make, product(patterns, _COUNTS, (False, True)))):
        if None not in (places := tuple(map(cut.place, cells))):
            cuts.setdefault(places, cut)
    parts = {tuple(cells): WHOLE}
    for (starts, start), (ends, end) in product(cuts.items(), repeat=2):
        texts = tuple(cell[a:b].strip() for cell, a, b in zip(cells, starts, ends))
        if all(texts) and texts not in parts and not _share_an_end(texts):
            parts[texts] = Part(start, end)
    return parts


def _share_an_end(texts: Texts) -> bool:
    """What all of them begin or end with is a constant of the program."""
    tokens = [_TOKEN.findall(text) for text in texts]
    return any(len({own[at] for own in tokens}) == 1 for at in (0, -1))
