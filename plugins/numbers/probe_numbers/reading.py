"""Finding numbers in text.

A notation is a number written in it: "1,234.5", "1.234,5", "1 234,5" or "1 234.5". Of several with
bars between them, the first in which the numeral is well formed counts.
"""

import re
from fractions import Fraction
from functools import lru_cache
from random import Random

from probe_numbers.sort import Numeric, domain

NOTATIONS = ("1,234.5", "1.234,5", "1 234,5", "1 234.5")
READERS = ("number.parse", "number.read", "number.read_short", "number.text")

CURRENCY = "[$£¥€₹₩₽₺₪¢]"
THIN_MARKS = "'\u2019\u00a0\u202f"
"""Before three digits these can only separate thousands, so they do in every notation."""

# Excel's formulas use these patterns too, and not every engine can look around.
_MONEY = rf"(?:[A-Z]{{0,2}}{CURRENCY}|[A-Z]{{3}})"
_MINUS = r"[-\u2212\u2013]"
MINUS_BEFORE = rf"(?:(?:^|[^\w%)]|\b(?:CHF|EUR|USD|GBP)){_MINUS}(?:{_MONEY} ?)?|^\s*{_MINUS} )$"
_AMOUNT = rf"{_MONEY}? ?[\d.,]+ ?(?:%|{_MONEY})?"
ACCOUNTING = rf"^\s*{_MONEY}? ?(?:\({_AMOUNT}\)|[\d.,]+-) ?(?:%|{_MONEY})?\s*$"

MAGNITUDES = {
    "k": 3, "thousand": 3, "m": 6, "mm": 6, "mn": 6, "million": 6, "b": 9, "bn": 9, "billion": 9,
    "t": 12, "trillion": 12,
}  # fmt: skip


def numeral_pattern(notation: str) -> str:
    """It takes in a malformed numeral whole, so that no part of one is read as a number."""
    spaced = r"| \d{3}\b" * (" " in notation)
    return rf"(?:\B\.)?\d+(?:[.,]\d+|[{THIN_MARKS}]\d\d\d+{spaced})*(?:[eE][-+]?0*\d\d?\d?\b)?"


@lru_cache
def well_formed(notation: str) -> re.Pattern[str]:
    if notation not in NOTATIONS:
        raise ValueError(f"there is no notation {notation!r}")
    mark = f"[{notation[1]}{THIN_MARKS}]"
    whole = rf"[1-9]\d?\d?(?:{mark}\d\d\d?)*{mark}\d\d\d|\d*"
    return re.compile(rf"({whole})(?:[{notation[5]}](\d+))?(?:[eE](.+))?")


def numerals(text: str, notation: str) -> list[re.Match[str]]:
    """The dots of "1..5" and of "so...5" are no decimal points."""
    return list(re.finditer(rf"(?:(?<!\.)|(?!\.)){numeral_pattern(notation)}", text))


def value_of(numeral: re.Match[str], notation: str) -> Fraction:
    """With the sign that the text around it gives."""
    for each in notation.split("|"):
        if parts := well_formed(each).fullmatch(numeral[0]):
            whole, decimals, exponent = parts.groups("")
            digits = int(re.sub(r"\D", "", whole) + decimals)
            text, power = numeral.string, int(exponent or 0) - len(decimals)
            if re.search(MINUS_BEFORE, text[: numeral.start()]) or re.search(ACCOUNTING, text):
                digits = -digits
            return Fraction(digits * 10 ** max(power, 0), 10 ** max(-power, 0))
    raise ValueError(f"{numeral[0]!r} is not written like {notation}")


def _nth(text: str, notation: str, n: int) -> re.Match[str]:
    if n == 0:
        raise ValueError("numerals count from 1, or from -1 at the end")
    return numerals(text, notation)[n - (n > 0)]


def _sample(random: Random) -> tuple[str, str, int]:
    parts = ("12", "1,234", "0.5", "7,25", "1.234,50", "1 200", "-", "$", " ", " ", "k", "(", ")")
    text = "".join(random.choices(parts, k=random.randint(1, 5)))
    return text, random.choice(NOTATIONS), random.choice((1, 1, 2, -1))


@domain.operator("number.read", default="never", sample=_sample)
def read(text: str, notation: str, n: int) -> Numeric:
    """The n-th number in the text."""
    return Numeric(value_of(_nth(text, notation, n), notation))


@domain.operator("number.parse", default="never", sample=lambda random: _sample(random)[:2])
def parse(text: str, notation: str) -> Numeric:
    """The number that the text is. It may have signs and symbols, but no letters."""
    [numeral] = numerals(text, notation)
    if ".." in text or any(map(str.isalpha, text.replace(numeral[0], ""))):
        raise ValueError("there is more than a number")
    return Numeric(value_of(numeral, notation))


@domain.operator("number.read_short", default="never", sample=_sample)
def read_short(text: str, notation: str, n: int) -> Numeric:
    """The same, but "1.5k" is 1500 and "2 million" is 2000000."""
    numeral = _nth(text, notation, n)
    word = re.split("[^a-z]", text[numeral.end() :].lstrip().lower())[0]
    power = MAGNITUDES.get(word, 0)
    return Numeric(value_of(numeral, notation) * 10**power)


@domain.operator("number.text", default="never", sample=_sample)
def numeral_text(text: str, notation: str, n: int) -> str:
    """The n-th numeral as it is written, without its sign."""
    return _nth(text, notation, n)[0]
