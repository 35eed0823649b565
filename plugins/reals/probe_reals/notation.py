"""Rationals as SMT-LIB writes them.

Decimal converts numerals of any length; `int` and `str` stop at 4,300 digits.
"""

import re
from decimal import Decimal
from fractions import Fraction

from probe_core.plugin import Expression

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_MOST_PLACES = 20
"""A decimal with more is shown as a quotient."""


def read(expression: Expression) -> Fraction | None:
    """`2.5`, `(- 2.5)`, `(/ 1 3)`, `(/ (- 1) 3)` or `(- (/ 1 3))`. A numeral alone is an Int."""
    match expression:
        case ("/", _, _):
            return _quotient(expression)
        case ("-", ("/", _, _) as quotient):
            value = _quotient(quotient)
            return None if value is None else -value
        case str(digits) | ("-", str(digits)) if "." in digits:
            return _number(expression)
    return None


def show(value: Fraction) -> str:
    """In a form that is a Real in every logic."""
    above, below = abs(value.numerator), value.denominator
    places = next((n for n in range(1, _MOST_PLACES + 1) if 10**n % below == 0), None)
    if places is None:
        return f"(/ {_signed(numeral(above), value)} {numeral(below)})"
    digits = numeral(above * 10**places // below).zfill(places + 1)
    return _signed(f"{digits[:-places]}.{digits[-places:]}", value)


def numeral(number: int) -> str:
    return str(Decimal(number))


def text_of(expression: Expression) -> str:
    return expression if isinstance(expression, str) else f"({' '.join(map(text_of, expression))})"


def _quotient(expression: Expression) -> Fraction | None:
    above, below = map(_number, expression[1:])
    return above / below if above is not None and below else None


def _number(expression: Expression) -> Fraction | None:
    match expression:
        case str(digits) if _NUMBER.fullmatch(digits):
            return Fraction(Decimal(digits))
        case ("-", str(digits)) if _NUMBER.fullmatch(digits):
            return -Fraction(Decimal(digits))
    return None


def _signed(text: str, value: Fraction) -> str:
    return f"(- {text})" if value < 0 else text
