"""Whether a text is like those that a step of a table's program had in the examples.

A text has traits, such as a unit after its number. It is alike if it has all that they share.
"""

import re
import sys
from collections.abc import Callable, Hashable, Iterator, Sequence, Set
from functools import partial
from typing import Any

from probe_core.plugin import Apply, Literal, Term, Variable, subterms
from probe_strings import accents, searches, tables
from probe_strings.patterns import likeness as patterns
from probe_strings.patterns.contexts import Place

_BY_SEPARATOR = {"text.before", "text.after", "text.before_last", "text.after_last", "text.field"}
_BY_POSITION = {"text.left", "text.right", "text.drop", "str.substr", "str.at"}
_CUTS = {*_BY_SEPARATOR, *_BY_POSITION, "text.number"}
_PARTS = {*_CUTS, *patterns.PICKING, "text.digits", "text.letters"}
_READ_IN_PART = {*_CUTS, *patterns.OPERATORS, "text.unaccent"}
_SEARCHES = {*_BY_SEPARATOR, "str.replace", "str.replace_all", "str.indexof"}
_COPIES = {"str.++", "str.replace", "str.replace_all"}
_OF_WHOLE_NUMBERS = {"text.digits", "text.pad", "str.to_int"}

_LETTER, _DIGIT, _MARK = map(re.compile, (r"[^\W\d_]", r"\d", r"[^\w\s]"))
_AMOUNT = re.compile(r"\D*(\d{1,3}([,.]\d{3})+([.,]\d+)?|\d+[.,]\d+)\D*")
_SIGN_OR_FRACTION = re.compile(r"^[^\w-]*-[^\w-]*\d|\d[.,]\d\d?(?![.\d])")
_PREFIX = re.compile(r"(?:[^\W\d_]+[-#]?|[#$£¥€])$")
_UNIT = re.compile(r" ?([^\W\d_]+|[%°$£¥€])")
_QUANTITY = re.compile(r"[\d ]+\D{0,10}")
_LONE_DIGIT = re.compile(r"\d:\d(?!\d)")

_IRREGULAR_CASE = re.compile(r"(?i)\w['\u2019](s|t|d|m|ll|re|ve)\b|\d[^\W\d_]{2}|\bmc")
"""`text.title` gets the capitals of `Bob's`, `5th` and `McKay` wrong."""

_CODE_DIGITS = 7
"""So many digits that are no amount are a code, such as a phone number, whose length matters."""

_SHORT_CODE = 4
"""Numbers that all have so many digits or more may be years or postcodes."""

_FOR_A_PATTERN = 12
"""So many examples are read to learn one."""

_LOOKALIKES = {
    **dict.fromkeys("\xa0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", ""),
    **dict.fromkeys("\u2010\u2011", "-"),
}

Examples = Sequence[Sequence[Any]]
Traits = Iterator[Hashable]


def likeness(term: Term, parent: Apply | None, examples: Examples) -> Callable[..., bool] | None:
    required = []
    for kind in _kinds(term, parent, examples):
        if shared := set.intersection(*(set(kind(*values)) for values in examples)):
            required.append((kind, shared))

    def is_alike(*values: Any) -> bool:
        for kind, shared in required:  # noqa: SIM110, since this runs on every row
            if not shared.issubset(kind(*values)):
                return False
        return True

    return is_alike if required else None


def tidied(cell: Term, characters: Set[str], apply: Callable[..., Term]) -> Term | None:
    found = sorted(characters & _LOOKALIKES.keys())
    for each in found:
        pair = (Literal(text, cell.sort) for text in (each, _LOOKALIKES[each]))
        cell = apply("str.replace_all", cell, *pair)
    return cell if found else None


def _kinds(term: Term, parent: Apply | None, examples: Examples) -> Iterator[Callable[..., Traits]]:
    """The functions that give the traits of this step, from its value and its arguments."""
    name, user = _name(term), _name(parent)
    if name in _SEARCHES and isinstance(term.arguments[1], Literal):
        yield from searches.kinds(name, term.arguments[1].value, [each[1] for each in examples])
    if name in ("str.++", "text.matches") and all(":" in text for text, *_ in examples):
        yield _of_padding_lost
    if name in _CUTS or name == "text.digits":
        yield partial(_of_surroundings, name)
    if name == "text.digits" and _name(term.arguments[0]) in _COPIES:
        yield lambda _, text: _of_whole_number(text)
    if name in ("text.digits", "text.number") and all(_QUANTITY.fullmatch(e[1]) for e in examples):
        units = {_unit(name, *values) for values in examples}
        if len(units) == 2:
            yield partial(_of_unit, name, units)
    if name in _CUTS and (test := _by_pattern(name, examples)):
        yield _passing(test)
    if name in _BY_POSITION and len(examples) > 1:
        yield partial(_of_dropped, name)
    if name in _OF_STEP:
        yield _OF_STEP[name]
    if name == "text.letters":
        yield partial(_of_letters, set().union(*(_not_letters(text) for _, text in examples)))
    if name in patterns.OPERATORS:
        yield _passing(patterns.likeness(name, examples))
    if name == "text.unaccent":
        yield _passing(accents.likeness(term, examples))
    if parent is None and term.sort.type is str and "text.unaccent" in map(_name, subterms(term)):
        yield _of_accents
    if name == "str.++" and user != name:
        yield _of_joined
    # Of a text that is cut further, or read by another plugin, only a part may matter.
    is_read = name in _PARTS or (isinstance(term, Variable) and term.sort.type is str)
    if not is_read or user in _READ_IN_PART or (parent and parent.operator.domain != "strings"):
        return
    yield _of_content
    if user in _OF_WHOLE_NUMBERS:
        yield _of_whole_number
    texts = {text for text, *_ in examples}
    is_one_length = len(texts) > 2 and len(set(map(len, texts))) == 1
    if name in _PARTS and is_one_length and "".join(texts).isdigit():
        yield partial(_of_length, _lengths_like(texts))
    is_code = user in _COPIES and not any(map(_LETTER.search, texts))
    is_fixed = name in _CUTS and len(texts) == 1 and len(examples) > 2
    if is_code or is_fixed:  # a full stop may come and go in a fixed word, as in a host's name
        marks = set(re.findall(r"\W", "".join(texts))) | set("" if is_code else ".-")
        yield partial(_of_marks, marks)


def _name(term: Term | None) -> str:
    return term.operator.declared_as if isinstance(term, Apply) else ""


def _passing(test: Callable[..., bool]) -> Callable[..., Traits]:
    return lambda *values: iter(["nothing new"] if test(*values) else [])


def _by_pattern(name: str, examples: Examples) -> Callable[..., bool] | None:
    def place(part: str, text: str, *constants: Any) -> Place:
        start, end = _span(name, part, text, *constants)
        return Place(text[:start], part, text[end:])

    if len(examples) < 2 or not all(part for part, *_ in examples):
        return None
    places = [place(*values) for values in examples[:_FOR_A_PATTERN]]
    if all(each.text.isalpha() and each.after[:1].isalpha() for each in places):
        return None  # the start of a word, such as an initial, is no code
    test = patterns.nowhere_else(places)
    return test and (
        lambda part, text, *rest: not part or test(text, *_span(name, part, text, *rest))
    )


def _of_padding_lost(text: str, *arguments: object) -> Traits:
    """If the minutes had two digits in every example, nothing says whether `15:9` is wanted."""
    if not _LONE_DIGIT.search(text) or any(_LONE_DIGIT.search(str(each)) for each in arguments):
        yield "no lone digit"


def _lengths_like(numbers: Set[str]) -> range:
    """They all have one length. With a zero in front it is fixed, and else it may be chance."""
    length = len(min(numbers))
    if length >= _SHORT_CODE and min(numbers).startswith("0"):
        return range(length, length + 1)
    return range(length // 2 + 1 if length >= _SHORT_CODE else 0, sys.maxsize)


def _of_length(lengths: range, text: str, *_: object) -> Traits:
    if len(text) in lengths:
        yield "as long"


def _of_field(_: object, text: str, separator: str, n: int) -> Traits:
    """Of as many fields in each example, the second may as well be counted from the other end."""
    if abs(n) > 1:
        yield "separators", text.count(separator)


def _of_number(_: object, text: str, n: int) -> Traits:
    if abs(n) > 1:
        yield "numbers", len(re.findall("[0-9]+", text))


def _of_initials(_: object, text: str, __: str) -> Traits:
    yield "words", len(text.split())


def _of_title(_: object, text: str) -> Traits:
    if not _IRREGULAR_CASE.search(text):
        yield "regular case"


def _of_padding(_: object, text: str, width: int, __: str) -> Traits:
    if len(text) <= width:
        yield "fits"


_OF_STEP: dict[str, Callable[..., Traits]] = {
    "text.field": _of_field,
    "text.number": _of_number,
    "text.initials": _of_initials,
    "text.title": _of_title,
    "text.pad_left": _of_padding,
    "text.pad_right": _of_padding,
}


def _of_accents(text: str, *_: object) -> Traits:
    """One column may lose its accents in the examples, and another have none to lose."""
    if text == tables.unaccent(text):
        yield "no accents"


def _of_letters(known: set[str], _: object, text: str) -> Traits:
    if _not_letters(text) <= known:
        yield "drops nothing new"


def _not_letters(text: str) -> set[str]:
    return set(_LETTER.sub("", _DIGIT.sub("0", text)))


def _of_joined(text: str, *_: object) -> Traits:
    """Such as a user's name or an address."""
    if " " not in text and "," not in text:
        yield "one word"


def _of_content(text: str, *_: object) -> Traits:
    yield "letter" if _LETTER.search(text) else "no letter"
    if digits := len(_DIGIT.findall(text)):
        yield "digit"
    if digits >= _CODE_DIGITS and not _AMOUNT.fullmatch(text):
        yield "digits", digits
    if text.isalpha() and text.isupper():
        yield "capitals", len(text)


def _of_whole_number(text: str, *_: object) -> Traits:
    if not _SIGN_OR_FRACTION.search(text):
        yield "whole number"


def _of_marks(known: set[str], text: str, *_: object) -> Traits:
    if known.issuperset(re.findall(r"\W", text)):
        yield "known marks"


def _of_dropped(name: str, part: str, text: str, count: int, *_: object) -> Traits:
    """What a step takes off by its length, such as `INV-` or ` kg`."""
    if name == "text.drop" or (name in ("text.left", "text.right") and count < 0):
        yield "dropped", text[len(part) :] if name == "text.left" else text.removesuffix(part)


def _of_surroundings(name: str, part: str, text: str, *constants: Any) -> Traits:
    if not part:
        return
    yield "there"
    start, end = _span(name, part, text, *constants)
    before, after = text[:start], text[end:]
    if name in _BY_POSITION:
        if (seam := _seam(before[::-1], text[start:])) is not None:
            yield "before", seam
        if (seam := _seam(after, text[:end][::-1])) is not None:
            yield "after", seam
    if name in ("text.number", "text.digits"):
        if prefix := _PREFIX.search(before[-20:]):
            yield "prefix", prefix[0].lower()
        if not re.search(r"\d[.,]$|(?<!\w)-$", before[-2:]) and not re.match(r"[.,]\d", after):
            yield "whole number"
        if _MARK.match(before[-1:]) and _MARK.match(after):
            yield "between marks"
        if end - start == len(part):
            yield "in one piece"
    if unit := _unit(name, part, text, *constants):
        yield "unit", unit


def _of_unit(name: str, known: set[str], *values: Any) -> Traits:
    """Two units may be spellings of one, or each have a case of its own. A third is new."""
    if _unit(name, *values) in known:
        yield "known unit"


def _unit(name: str, part: str, text: str, *constants: Any) -> str:
    found = part[-1:].isdigit() and _UNIT.match(text, _span(name, part, text, *constants)[1])
    return found[1].lower().removesuffix("s") if found else ""


def _span(name: str, part: str, text: str, *constants: Any) -> tuple[int, int]:
    start = len(text) - len(part)
    match name, constants:
        case "text.before" | "text.before_last" | "text.left", _:
            start = 0
        case "str.substr" | "str.at", (index, *_):
            start = index
        case "text.field", (separator, n) if separator:
            start = sum(len(each) + len(separator) for each in text.split(separator)[: n - (n > 0)])
        case "text.number", (n,):
            return list(re.finditer("[0-9]+", text))[int(n - (n > 0))].span()
        case "text.digits", _:
            return text.index(part[0]), text.rindex(part[-1]) + 1
    return start, start + len(part)


def _seam(outside: str, inside: str) -> int | str | None:
    """Where a count cuts: at a mark, or in a run of digits or capitals that is so long.

    Both texts are read from the cut outwards. Of a cut in an ordinary word there is nothing to say.
    """
    first = outside[:1]
    for kind in (str.isdigit, str.isupper):
        if kind(first) and kind(inside[:1]):
            return _run(outside, kind) + _run(inside, kind)
    return None if first.isalpha() else "digit" if first.isdigit() else first


def _run(text: str, kind: Callable[[str], bool]) -> int:
    return next((at for at, each in enumerate(text) if not kind(each)), len(text))
