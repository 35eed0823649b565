"""Whole numbers in other numerals: binary, octal, hexadecimal and Roman."""

import re
from fractions import Fraction
from random import Random

from probe_numbers.sort import Numeric, domain

PREFIXES = {2: "0b", 8: "0o", 16: "0x|#"}
MOST_DIGITS = 128

_ROMAN = {
    "M": 1000, "CM": 900, "D": 500, "CD": 400, "C": 100, "XC": 90, "L": 50, "XL": 40, "X": 10,
    "IX": 9, "V": 5, "IV": 4, "I": 1,
}  # fmt: skip


def digits_pattern(base: int) -> str:
    """For a numeral in lower case. Its group is the digits."""
    if base not in PREFIXES:
        raise ValueError("the base must be 2, 8 or 16")
    return f"(?:{PREFIXES[base]})?([{'0123456789abcdef'[:base]}]+)"


def _natural(random: Random) -> Fraction:
    return Fraction(random.randint(0, 4100))


@domain.operator(
    "number.parse_base",
    default="never",
    sample=lambda r: (f"{r.randint(0, 300):x}", r.choice(list(PREFIXES))),
)
def parse_base(text: str, base: int) -> Numeric:
    found = re.fullmatch(digits_pattern(base), text.lower())
    if not found or len(found[1]) > MOST_DIGITS:
        raise ValueError(f"that is no numeral of base {base}")
    return Numeric(Fraction(int(found[1], base)))


@domain.operator(
    "number.format_base",
    default="never",
    sample=lambda r: (_natural(r), r.choice(list(PREFIXES)), r.randint(1, 8)),
)
def write_base(number: Numeric, base: int, width: int) -> str:
    """In upper case, with zeros in front up to the width."""
    if base not in PREFIXES or not 0 < width <= MOST_DIGITS:
        raise ValueError(f"the base must be 2, 8 or 16, and the width at most {MOST_DIGITS}")
    if number.denominator > 1 or number < 0:
        raise ValueError("only a natural number is written in another base")
    return format(int(number), {2: "b", 8: "o", 16: "X"}[base]).zfill(width)


@domain.operator("number.format_roman", default="never", sample=lambda r: (_natural(r),))
def write_roman(number: Numeric) -> str:
    if number.denominator > 1 or not 0 < number < 4000:
        raise ValueError("Roman numerals go from 1 to 3999")
    text, rest = "", int(number)
    for letters, value in _ROMAN.items():
        count, rest = divmod(rest, value)
        text += letters * count
    return text


@domain.operator(
    "number.parse_roman", default="never", sample=lambda r: ("".join(r.choices("XVI", k=3)),)
)
def parse_roman(text: str) -> Numeric:
    """Only the usual spelling, in either case."""
    parts = re.findall("C[MD]|X[CL]|I[XV]|[MDCLXVI]", text.upper())
    number = Numeric(Fraction(sum(_ROMAN[part] for part in parts)))
    if write_roman(number) != text.upper():
        raise ValueError("that is no Roman numeral")
    return number
