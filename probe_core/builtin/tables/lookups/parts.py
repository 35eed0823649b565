"""The parts of a column's cells that might be looked up: what lies between words and marks."""

import re
from collections.abc import Sequence
from itertools import product, takewhile
from typing import NamedTuple

WORD = re.compile(r"[^\W\d_]+|\d+")
_TOKEN = re.compile(r"\w+(?:[.,']\w+)*|.", re.DOTALL)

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
    prefix: str = ""
    suffix: str = ""
    """What it begins and ends with in every cell. Those are constants of the program."""

    def span(self, text: str) -> range:
        start, end = self.start.place(text), self.end.place(text)
        return range(0) if start is None or end is None else range(start, end)

    def inside(self, text: str) -> range:
        """Its span without the constants."""
        span = self.span(text)
        return range(span.start + len(self.prefix), span.stop - len(self.suffix))

    def of(self, text: str) -> str:
        inside = self.inside(text)
        return text[inside.start : max(inside.stop, 0)]


WHOLE = Part(Cut(r"\A", 0, False), Cut(r"\Z", 0, True))


def parts_of(cells: Sequence[str]) -> dict[Texts, Part]:
    """Those that are not the same in every cell, by their texts."""
    if len(set(cells)) < 2:
        return {}
    marks = set.intersection(*(set(re.findall(r"[^\w\s]", cell)) for cell in cells))
    patterns = [WORD.pattern, *map(re.escape, sorted(marks)[:_MOST_MARKS])]
    cuts: dict[tuple[int | None, ...], Cut] = {}
    for cut in (WHOLE.start, WHOLE.end, *map(Cut._make, product(patterns, _COUNTS, (False, True)))):
        if None not in (places := tuple(map(cut.place, cells))):
            cuts.setdefault(places, cut)
    spans = {}
    for (starts, start), (ends, end) in product(cuts.items(), repeat=2):
        texts = tuple(cell[a:b] for cell, a, b in zip(cells, starts, ends))
        if all(texts) and len(set(texts)) > 1:
            spans[texts] = start, end
    parts = {tuple(cells): WHOLE}
    for texts in sorted(spans, key=lambda texts: -sum(map(len, texts))):
        tokens = [_TOKEN.findall(text) for text in texts]
        first = _shared_start(tokens)
        last = _shared_start([own[len(first) :][::-1] for own in tokens])
        part = Part(*spans[texts], "".join(first), "".join(reversed(last)))
        parts.setdefault(tuple(map(part.of, cells)), part)
    return parts


def _shared_start(tokens: Sequence[Sequence[str]]) -> list[str]:
    return [column[0] for column in takewhile(lambda column: len(set(column)) == 1, zip(*tokens))]
