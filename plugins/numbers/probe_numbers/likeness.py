"""Whether a number in a cell is like those of the examples, as in its unit and its label."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from probe_core.plugin import Apply, Literal, Term
from probe_numbers.precision import ROUNDINGS, rounding_test
from probe_numbers.ranges import label_test
from probe_numbers.reading import CURRENCY, MAGNITUDES, MINUS_BEFORE, READERS, numerals
from probe_numbers.sort import NUMERIC

_SYMBOL_BEFORE = re.compile(rf"(?:([A-Z]{{0,2}}{CURRENCY}|\b[A-Z]{{3}}|[<>≤≥~≈]=?) ?[-\u2212(]?)?$")
_WORD_AFTER = re.compile(
    rf"\)?\s?((?:{CURRENCY}|[%‰'\"\u2032\u2033]|°?\s?[^\W\d_]+)(?:/\w+|(?<=\w)[23²³]\b)?|°)?"
)
_NEXT = re.compile(r"(?:[:°'\u2032]| ?[^\W\d_]+) ?\d")
_LABEL = re.compile(r"([^\W\d_]*)\W*$")
_PROSE = re.compile(
    r"(?i) (an?|and|are|a[st]|but|by|for|from|i[ns]|o[fnr]|the|to|was|were|with) \w"
)
_ABBREVIATION = 3
"""The most letters of a word that is taken for a unit, among numbers in prose that have none."""

_ANY_UNIT = 3
"""If the program treats so many different units alike, it passes over them. Two may be spellings
of one, as `$` and `USD` are."""

Examples = Sequence[Sequence[Any]]


class _Setting(NamedTuple):
    """What stands around a numeral."""

    unit: str
    magnitude: str
    is_in_prose: bool
    label: str | None
    """The word before it, if the cell has other numerals."""
    is_padded: bool
    is_negative: bool
    has_next: bool
    """Whether another numeral follows with no more between them than a unit."""


def likeness(term: Term, parent: Apply | None, examples: Examples) -> Callable[..., bool] | None:
    name = term.operator.declared_as if isinstance(term, Apply) else ""
    if name in READERS:
        return _of_reading(name, parent, examples)
    if name == "number.mod":  # of a negative quantity, the parts would count from below
        return lambda _, number, __: number >= 0
    if name == "number.label":
        return label_test(examples)
    is_fitted = term.sort == NUMERIC and any(isinstance(each, Literal) for each in term.arguments)
    if is_fitted and len(set(map(tuple, examples))) == 1:  # some constant fits any one number
        return lambda *values: values == tuple(examples[0])
    if isinstance(term, Apply) and name in ROUNDINGS:
        return rounding_test(term, examples)
    return None


def _of_reading(name: str, parent: Apply | None, examples: Examples) -> Callable[..., bool]:
    is_short = name == "number.read_short"
    known = [_setting(is_short, *values[1:]) for values in examples]
    units, magnitudes = {each.unit for each in known}, {each.magnitude for each in known}
    labels = {each.label for each in known}
    is_free = len({unit[0] for unit in units if unit}) >= _ANY_UNIT
    is_prose = units == {""} and any(each.is_in_prose for each in known)
    is_labelled = len(known) > 1 == len(labels) and None not in labels
    # Of a number that is only written anew, the leading zeros may be meant to stay.
    is_rewritten = parent is not None and parent.operator.declared_as == "number.format"
    takes_zeros = not is_rewritten or any(each.is_padded for each in known)

    # In `-4:30` the sign is that of the whole, and not of its first part alone.
    takes_sign = any(not each.has_next or each.is_negative for each in known)

    def is_alike(_: object, *arguments: Any) -> bool:
        own = _setting(is_short, *arguments)
        is_word = own.unit.isalpha() and len(own.unit) > _ABBREVIATION
        return (
            (is_free or own.unit in units or (is_prose and is_word))
            and own.magnitude in magnitudes
            and (not is_labelled or own.label in labels)
            and (takes_zeros or not own.is_padded)
            and (takes_sign or not own.is_negative)
        )

    return is_alike


def _setting(is_short: bool, text: str, notation: str, n: int = 1) -> _Setting:
    found = numerals(text, notation)
    numeral = found[n - (n > 0)]
    before, after = text[: numeral.start()][-40:], text[numeral.end() :]
    word, magnitude = _word(after), ""
    symbol = _SYMBOL_BEFORE.findall(before)[0]
    if word in MAGNITUDES and (is_short or symbol or len(word) > 2 or word == "k"):
        magnitude = "" if is_short else word
        word = _word(after.lstrip()[len(word) :])
    unit = symbol.lower() if re.search(CURRENCY, symbol) else symbol.lower() + word
    label = _LABEL.findall(before)[0].lower() if len(found) > 1 else None
    is_padded = bool(re.match(r"\D*0\d", numeral[0]))
    is_negative, has_next = bool(re.search(MINUS_BEFORE, before)), bool(_NEXT.match(after))
    is_in_prose = bool(_PROSE.match(after))
    return _Setting(unit, magnitude, is_in_prose, label, is_padded, is_negative, has_next)


def _word(text: str) -> str:
    """In the singular."""
    if _PROSE.match(text):
        return ""
    word: str = _WORD_AFTER.findall(text[:40])[0].replace(" ", "").lower()
    return word.removesuffix("s") if len(word) > 2 else word
