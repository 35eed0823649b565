"""Columns whose accents the outputs drop, and the rows for which the examples settle that."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product
from typing import Any

from probe_core.plugin import Apply, FillTask, Term, subterms
from probe_strings import operators, tables
from probe_strings.cuts import Column, Step
from probe_strings.scripts import is_letter, script

_SPELLINGS = {
    "ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ß": "ss s", "æ": "ae a", "œ": "oe", "ø": "oe o",
    "ł": "l", "đ": "dj d", "ð": "dh d", "þ": "th", "ħ": "h", "\u0131": "i", "\u0451": "\u0435",
}  # fmt: skip
"""Other ways in which people write these letters. None is used unless an example shows it."""

_MOST_SPELLINGS = 64


def unaccented(task: FillTask, column: Column) -> Column | None:
    """None unless some output has a word or initial of its cell with plainer letters."""
    shown: dict[str, str] = {}
    is_initial_plain = False
    for cell, output in zip(column.cells, task.outputs):
        for word in re.findall(r"[^\W\d_]+", cell.lower()):
            shown = _spelling(word, output.lower()) | shown
            initial = tables.unaccent(word[0])
            if initial != word[0] and word[0] not in output.lower() and initial in output.lower():
                is_initial_plain = True
    if not shown and not is_initial_plain:
        return None
    present = set("".join(column.cells))
    for letter, spelling in shown.items():
        if spelling != tables.unaccent(letter):
            for old, new in ((letter, spelling), (letter.upper(), spelling.capitalize())):
                if old in present and not old.isascii():
                    column = column.then(Step(operators.replace_all, [old, new]), task)
    return column.then(Step(tables.unaccent), task)


def _spelling(word: str, output: str) -> dict[str, str]:
    """What becomes of each special letter of the word, if the output has the word respelt."""
    letters = [each for each in dict.fromkeys(word) if _choices(each) != [each]]
    if word in output:
        return {}
    for choice in islice(product(*map(_choices, letters)), _MOST_SPELLINGS):
        spelling = {old: new for old, new in zip(letters, choice) if old != new}
        if word.translate(str.maketrans(spelling)) in output:
            return spelling
    return {}


def _choices(letter: str) -> list[str]:
    return [*_SPELLINGS.get(letter, "").split(), tables.unaccent(letter)]


def likeness(term: Term, examples: Sequence[Sequence[Any]]) -> Callable[..., bool]:
    """For `text.unaccent`. Where "ü" is "ue", nothing says that "ö" is "o"."""
    steps = (each for each in subterms(term.arguments[0]) if isinstance(each, Apply))
    is_respelt = any(each.operator.declared_as == "str.replace_all" for each in steps)

    def doubts(text: str) -> Iterator[str]:
        for letter in "" if text.isascii() else set(text):
            if is_respelt and letter.lower() in _SPELLINGS:
                yield letter.lower()
            elif is_letter(letter) and not tables.unaccent(letter).isascii():
                yield letter.lower() if _may_be_accented(letter) else script(letter)

    shown = {doubt for _, text in examples for doubt in doubts(text)}
    return lambda _, text: shown.issuperset(doubts(text))


def _may_be_accented(letter: str) -> bool:
    """Whether someone might want it plainer than `text.unaccent` leaves it."""
    has_mark = unicodedata.normalize("NFD", tables.unaccent(letter))[1:] or not letter.isalpha()
    return script(letter) == "LATIN" or (bool(has_mark) and script(letter) != "HANGUL")
