"""The sort Real. Its values here are the rationals."""

from decimal import Decimal
from fractions import Fraction
from random import Random
from typing import Any

from probe_core.plugin import Domain, Expression, Literal, SmtSort, z3
from probe_reals import notation
from probe_reals.words import SmallFractions

domain = Domain("reals", interface=1)


def _encode(value: Fraction) -> Any:
    return z3.RealVal("/".join(map(notation.numeral, value.as_integer_ratio())))


def _decode(number: Any) -> Fraction:
    if not z3.is_rational_value(number):
        raise z3.Z3Exception("it is irrational")
    return Fraction(*(int(Decimal(part)) for part in number.as_string().split("/")))


def _sample(random: Random) -> Fraction:
    reach, below = random.choice((1, 2, 5, 10, 10, 100)), random.choice((1, 1, 2, 2, 3, 4, 10))
    return Fraction(random.randint(-reach * below, reach * below), below)


REAL = domain.sort(
    "Real",
    Fraction,
    read=lambda _: None,  # the hook below keeps the spelling too
    show=notation.show,
    smt=SmtSort(lambda: z3.RealSort(), _encode, _decode),
    codec=SmallFractions,
    sample=_sample,
    constants=lambda _: map(Fraction, (0, 1, 2)),
    size=lambda value: 100 + (value.numerator.bit_length() + value.denominator.bit_length()) // 8,
)


@domain.hook
def probe_literal(expression: Expression) -> Literal | None:
    value = notation.read(expression)
    return None if value is None else Literal(value, REAL, spelling=notation.text_of(expression))
