"""Whether a pattern's matches in a row are like those in the examples.

A pattern says what to take, and so cannot see what is new about a row: a second match, or a match
that is only a part of something, as `12` is of `12.5`. A row is alike if it has nothing new.
"""

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from probe_strings.patterns.contexts import Place, candidates
from probe_strings.patterns.operators import found
from probe_strings.patterns.syntax import compiled
from probe_strings.scripts import is_letter, script

PICKING = ("text.match", "text.largest", "text.smallest", "text.longest")
OPERATORS = (*PICKING, "text.matches", "text.replace_matches")

_LONGEST = 1000
"""No pattern is learned from a longer text."""

_CODE, _LONG_CODE = re.compile(r"[A-Z\d-]*"), 8
"""If the examples' codes are all so long, one of half their length is something else."""

_IN_WORDS, _IN_NUMBERS = "-._+'\u2019@", ",:/"
"""The marks that join."""

_MARK, _WORD = re.compile(r"[^\w\s]"), re.compile(r"(?<![\\-])[^\W\d_]{2}")
_SIGN, _NEXT_WORD = re.compile(r"[-\u2212.]\W?"), re.compile(r" [^\W\d]")
_LAST_WORD = re.compile(r"\b[^\W\d]+ \Z")
_WORDS = re.compile(r"\W*[^\W\d]+(?: [^\W\d]+)*\W*")


def likeness(name: str, examples: Sequence[Sequence[Any]]) -> Callable[..., bool]:
    counts = {len(found(text, pattern)) for _, text, pattern, *_ in examples}
    is_record = name == "text.matches" and len(counts) == 1 and len(examples) > 2
    features = partial(_features, name, is_record)
    shown = {feature for values in examples for feature in features(*values)}
    kept = {mark for value, *_ in examples for mark in _MARK.findall(value)}

    shortest = min((len(value) for value, *_ in examples if value), default=0)
    is_long_code = shortest >= _LONG_CODE and all(_CODE.fullmatch(value) for value, *_ in examples)

    def is_alike(value: str, text: str, pattern: str, *further: object) -> bool:
        if is_long_code and 0 < len(value) < shortest / 2:
            return False
        # With nothing to replace, only a new mark or label could be what was meant to go.
        if name == "text.replace_matches" and value == text and not _WORD.search(pattern):
            return "no match" in shown or kept.issuperset(_MARK.findall(text))
        return shown.issuperset(features(value, text, pattern, *further))

    return is_alike


def nowhere_else(places: Sequence[Place]) -> Callable[[str, int, int], bool] | None:
    """A test of the span that a plain step cuts out of a text, if a pattern finds these places too.

    The code may be the last word of each example by chance. That shows in a row which has such a
    code, but not at its end.
    """
    texts = ["".join(place) for place in places]
    if len({place.text for place in places}) < 2 or max(map(len, texts)) > _LONGEST:
        return None
    for shape in candidates(places):
        with suppress(ValueError):
            if [found(text, shape.pattern) for text in texts] == [[each.text] for each in places]:
                return partial(_agrees, compiled(shape.pattern).regex)
    return None


def _agrees(regex: re.Pattern[str], text: str, start: int, end: int) -> bool:
    spans = [match.span(regex.groups) for match in regex.finditer(text)]
    return not spans or any(low < end and start < high for low, high in spans)


def _features(
    name: str, is_record: bool, value: str, text: str, pattern: str, n: object = None
) -> Iterator[Hashable]:
    matches = list(compiled(pattern).regex.finditer(text))
    if not matches:
        yield "no match"
    elif len(matches) > 1:
        yield "several matches"  # one does not tell the first from the last, or from all
        if name == "text.matches" and len({each[0] for each in matches}) < len(matches):
            yield "a repeated match"
    if is_record or (isinstance(n, int) and abs(n) > 1):
        yield "matches", len(matches)
    is_labelled = pattern.removeprefix(r"\b")[0].isalpha()
    for match in matches:
        yield from _of_edges(match, is_labelled)
        if name == "text.matches":
            yield from _of_inside(match[match.re.groups])
        if match[0].startswith("< "):
            yield "less than"
    if name in PICKING and value:
        yield from _of_inside(value)


def _of_edges(match: re.Match[str], is_labelled: bool) -> Iterator[Hashable]:
    """A label such as `INV` is known wherever it stands, unless it is inside a word."""
    start, end = match.span()
    text, own = match.string, match[0]
    before, after = text[max(start - 2, 0) : start][::-1], text[end : end + 2]
    if joint := _joint(own[0], before, "" if is_labelled else _IN_WORDS):
        yield "before", joint
    if joint := _joint(own[-1], after, _IN_WORDS):
        yield "after", joint
    if own[0].isdecimal() and _SIGN.fullmatch(before):
        yield "sign", before[0]
    if _WORDS.fullmatch(own):  # the next word may belong to it, as in "New York"
        last = _LAST_WORD.search(text[max(start - 30, 0) : start])
        if own[0].isalpha() and not is_labelled and last:
            yield "word before", own.istitle() and last[0].istitle()
        if own[-1].isalpha() and own[0] not in "#@" and _NEXT_WORD.match(after):
            yield "word after", own.istitle() and after.istitle()


def _of_inside(text: str) -> Iterator[Hashable]:
    """A class such as `[^()]` takes anything, though the examples may show only single items."""
    if ", " in text:
        yield "a list"
    if not text[0].isalnum():
        yield "a mark first"


def _joint(inside: str, outside: str, marks: str) -> str | None:
    """What joins the character at the edge of a match to the text beyond, read outwards."""
    if not outside or outside[0] == " " or inside == " ":
        return None
    if _continues(inside, outside[0]):
        return "digit" if outside[0].isdecimal() else "letter"
    if inside in "#@" and outside[0].isascii() and outside[0].isalnum():
        return "address"  # and no mention or hashtag
    mark, beyond = outside[0], outside[1:]
    if not beyond or not _continues(inside, beyond):
        return None
    is_in_number = mark in _IN_NUMBERS and inside.isdecimal() and beyond.isdecimal()
    return mark if mark in marks or is_in_number else None


def _continues(inside: str, outside: str) -> bool:
    """Whether the two could be of one word. Chinese text may touch a Latin code and be no part."""
    kinds = {_kind(inside), _kind(outside)}
    return "" not in kinds and (len(kinds) == 1 or "COMBINING" in kinds)


def _kind(character: str) -> str:
    return "LATIN" if character.isdecimal() else script(character) if is_letter(character) else ""
