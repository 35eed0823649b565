"""The values and types of numbers and characters."""

import codecs
import re

from lark import Token

from probe_bitvec.expressions.c_types import INT, Integer, literal_type
from probe_bitvec.expressions.parsing import fault

_LONGEST = 4_000
_NUMERAL = re.compile(r"([0-9][0-9a-fox_]*)(u?(?:l{0,2}|i(?:8|16|32|64))|l{1,2}u)")
_CHARACTER = re.compile(r"""[^\\]|\\(?:[abfnrtv\\'"]|x[0-9a-fA-F]{2}|[0-3]?[0-7]{1,2})""")


def number(token: Token) -> tuple[int, Integer]:
    """With the suffixes of C and of Microsoft, and C's octal."""
    if len(token) > _LONGEST:
        raise fault(token, f"a number is longer than {_LONGEST:,} characters")
    if "." in token:
        raise fault(token, f"{token[:20]!r} is not an integer, and floating point is not read")
    digits, suffix = match.groups() if (match := _NUMERAL.fullmatch(token.lower())) else ("", "")
    try:
        value = int(digits, 8 if digits.startswith("0") and digits.isdigit() else 0)
    except ValueError:
        raise fault(token, f"{token[:20]!r} is not a number") from None
    is_decimal, is_long = not digits.startswith("0"), suffix.endswith(("l", "lu", "i64"))
    return value, literal_type(
        value, is_decimal=is_decimal, is_unsigned="u" in suffix, is_long=is_long
    )


def character(token: Token) -> tuple[int, Integer]:
    """A `char` is signed. Up to four of them make an `int`, the first in its highest byte."""
    prefix, _, text = token[:-1].partition("'")
    pieces = _CHARACTER.findall(text)
    if "".join(pieces) != text or not text.isascii() or len(pieces) > (1 if prefix else 4):
        raise fault(token, f"{token[:20]} is not a character that is read")
    data = codecs.decode(text, "unicode_escape").encode("latin-1")
    value = int.from_bytes(data, signed=len(data) == 1 and not prefix)
    return INT.wrapped(value), Integer(INT.bits, prefix == "U")
