"""The scripts that letters belong to, as far as their names in Unicode tell."""

import re
import unicodedata
from functools import lru_cache
from itertools import groupby

_UNSPACED = {"CJK", "IDEOGRAPHIC", "HIRAGANA", "KATAKANA", "THAI", "LAO", "KHMER", "MYANMAR"}

_RANGES = {"LATIN": "A-Za-zÀ-ÖØ-öø-ɏḀ-ỿ", "CJK": "一-鿿々", "HANGUL": "가-힣"}  # noqa: RUF001
"""Of the scripts that have more than one page of 256 characters."""


def is_letter(character: str) -> bool:
    """The vowel signs of Hindi or Thai count too, though `\\w` does not match them."""
    return unicodedata.category(character)[0] in "LM"


@lru_cache(maxsize=4096)
def script(letter: str) -> str:
    return re.split("[ -]", unicodedata.name(letter, ""))[0]


def is_unspaced(character: str) -> bool:
    """Whether its script has no blanks between words."""
    return is_letter(character) and script(character) in _UNSPACED


@lru_cache(maxsize=4096)
def letters_like(letter: str) -> str:
    """Those of its script, as they are written inside the brackets of a class."""
    if script(letter) in _RANGES:
        return _RANGES[script(letter)]
    start = ord(letter) - ord(letter) % 256
    page = (each for each in map(chr, range(start, start + 256)) if script(each))
    runs = groupby(page, lambda each: is_letter(each) and script(each) == script(letter))
    return "".join(_range(list(run)) for is_alike, run in runs if is_alike)


def _range(run: list[str]) -> str:
    return f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0]
