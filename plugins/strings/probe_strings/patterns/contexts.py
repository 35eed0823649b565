"""What marks some places in the cells out: a label before them, a unit after them, brackets."""

from collections.abc import Iterator, Sequence
from itertools import product, takewhile
from typing import NamedTuple

from probe_strings.patterns.shapes import BRACKETS, Shape, escaped, gap, is_in_word, one_of, shapes
from probe_strings.scripts import is_letter, is_unspaced

_PUNCTUATION = ",.;!?，。、；"  # noqa: RUF001
"""These may stand beside anything, so that to share one says little."""


class Place(NamedTuple):
    before: str
    text: str
    after: str


class Side(NamedTuple):
    """What stands beside a place, read from it outwards."""

    gap: str
    word: str

    @classmethod
    def of(cls, text: str) -> "Side":
        marks = "".join(takewhile(lambda each: not is_in_word(each), text))
        word = "".join(takewhile(is_letter, text[len(marks) :]))
        return cls(marks, word[:1] if word and is_unspaced(word[0]) else word)

    @property
    def mark(self) -> str:
        return self.gap.strip()[:1]


class _Context(NamedTuple):
    pattern: str = ""
    is_telling: bool = False
    """It is no accident that all the places share it."""


def candidates(places: Sequence[Place]) -> Iterator[Shape]:
    """Patterns whose matches may be these places, the likeliest first.

    A label or a unit that all the places have is kept, though the examples could do without it:
    nothing shows that a text without it is wanted.
    """
    lefts = _contexts([Side.of(place.before[::-1]) for place in places], is_left=True)
    rights = _contexts([Side.of(place.after) for place in places], is_left=False)
    texts = [place.text for place in places]
    for left, right in sorted(product(lefts, rights), key=_rank):
        bodies = list(shapes(texts, is_labelled=left.is_telling or right.is_telling))
        if left.pattern and (free := _up_to_a_mark(places)):
            is_prose = len({len(text.split()) for text in texts}) > 1
            is_enclosed = places[0].before[-1:] in BRACKETS and bool(right.pattern)
            rivals = [free] if any(map(is_letter, "".join(texts))) else []
            bodies = [Shape(body.pattern, [*body.looser, *rivals]) for body in bodies]
            bodies.insert(0 if is_prose or is_enclosed else len(bodies), Shape(free))
        for body in dict.fromkeys(Shape(each.pattern, tuple(each.looser)) for each in bodies):
            for start, end in _edges(places, left.pattern, right.pattern):
                patterns = [_within(start, each, end) for each in (body.pattern, *body.looser)]
                yield Shape(patterns[0], patterns[1:])


def _rank(sides: tuple[_Context, _Context]) -> tuple[int, int]:
    telling = sum(side.is_telling for side in sides)
    return -telling, sum(bool(side.pattern) for side in sides)


def _contexts(sides: Sequence[Side], is_left: bool) -> list[_Context]:
    def as_written(text: str) -> str:
        return text[::-1] if is_left else text

    found = []
    if sides[0].word and len({side.word.lower() for side in sides}) == 1:
        word = "".join(map(one_of, zip(*(as_written(side.word) for side in sides))))
        edge = "" if is_unspaced(sides[0].word[0]) or not sides[0].word.isalpha() else r"\b"
        between = gap([as_written(side.gap) for side in sides])
        found.append(_Context(edge + word + between if is_left else between + word + edge, True))
    if (mark := sides[0].mark) and all(side.mark == mark for side in sides):
        blanks = gap([side.gap.partition(mark)[0] for side in sides])
        pattern = escaped(mark) + blanks if is_left else blanks + escaped(mark)
        found.append(_Context(pattern, mark not in _PUNCTUATION))
    return [*found, _Context()]


def _up_to_a_mark(places: Sequence[Place]) -> str | None:
    """Any text at all, if each place ends at a mark that none of them has, or with its cell."""
    stops = {place.after[:1] for place in places} - {""}
    if not stops or any(stop.isspace() or is_in_word(stop) for stop in stops):
        return None
    stops |= {opening for opening, closing in BRACKETS.items() if closing in stops}
    if any(stop in place.text for stop in stops for place in places):
        return None
    return one_of(stops, is_negated=True) + "+"


def _edges(places: Sequence[Place], left: str, right: str) -> Iterator[tuple[str, str]]:
    """Best without `\\b`: a match that cuts a word is noticed, but one passed over is not."""
    yield left, right
    start = left or r"\b" * all(is_in_word(place.text[0]) for place in places)
    end = right or r"\b" * all(is_in_word(place.text[-1]) for place in places)
    yield from dict.fromkeys([(start, end), (start, right)])


def _within(left: str, body: str, right: str) -> str:
    return left + body + right if {left, right} <= {"", r"\b"} else f"{left}({body}){right}"
