"""The sort Numeric: exact fractions, written as decimals wherever they end."""

import re
from fractions import Fraction
from random import Random
from typing import NewType

from probe_core.plugin import Domain, Expression

domain = Domain("numbers", interface=1, optional=[str])

Numeric = NewType("Numeric", Fraction)

_PLAIN = re.compile(r"[-+]?\d{1,4000}(\.\d{1,4000}|/0*[1-9]\d{0,4000})?")


def places(number: Fraction) -> int | None:
    """How many decimal places it takes; None if there is no end to them."""
    counts = range(number.denominator.bit_length())
    return next((count for count in counts if 10**count % number.denominator == 0), None)


def spelled(number: Fraction) -> str:
    """As `-12.5` or `1/3`."""
    if not (count := places(number)):
        return str(number)
    whole, rest = divmod(int(abs(number) * 10**count), 10**count)
    return f"{'-' * (number < 0)}{whole}.{rest:0{count}}"


def _from_cell(text: str) -> Fraction:
    if not _PLAIN.fullmatch(text.strip()):
        raise ValueError("expected a plain number, such as -12.5 or 1/3")
    return Fraction(text)


def _read(expression: Expression) -> Fraction | None:
    match expression:
        case ("numeric", str(text)):
            return _from_cell(text)
    return None


def sample(random: Random) -> Fraction:
    size = 10 ** random.choice((1, 1, 2, 4, 7))
    return Fraction(random.randint(-size // 2, size), random.choice((1, 1, 2, 3, 10, 100, 1000)))


NUMERIC = domain.sort(
    "Numeric",
    Numeric,
    read=_read,
    show=lambda number: f"(numeric {spelled(number)})",
    sample=sample,
    constants=lambda _: map(Fraction, (0, 1, 2, 10, 100)),
    from_cell=_from_cell,
    to_cell=spelled,
)
