"""Small fractions as words: the numerator, and below it 30 bits for the denominator less one."""

from fractions import Fraction

from probe_core.plugin import DECLINED, Codec

_BITS = 30
_LIMIT = 1 << _BITS
"""Both parts are below it, so a sum of two products of parts cannot overflow."""


def numerator(word: int) -> int:
    return word >> _BITS


def denominator(word: int) -> int:
    return (word & (_LIMIT - 1)) + 1


def quotient(above: int, below: int) -> int:
    """The word of `above / below`, in lowest terms. `below` is not zero."""
    divisor, rest = abs(below), abs(above)
    while rest and divisor > 1:
        divisor, rest = rest, divisor % rest
    if below < 0:
        divisor = -divisor
    if divisor != 1:
        above, below = above // divisor, below // divisor
    return (above << _BITS) + below - 1 if abs(above) < _LIMIT and below < _LIMIT else DECLINED


class SmallFractions(Codec):
    def encode(self, value: Fraction) -> int | None:
        word = quotient(*value.as_integer_ratio()) if value.denominator < _LIMIT else DECLINED
        return None if word == DECLINED else word

    def decode(self, word: int) -> Fraction:
        return Fraction(numerator(word), denominator(word))
