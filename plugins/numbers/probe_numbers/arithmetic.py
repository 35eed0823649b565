"""Arithmetic, and rounding to a multiple of a step."""

import math
from fractions import Fraction

from probe_numbers.sort import Numeric, domain


@domain.operator("number.add", commutative=True, associative=True, nary="left")
def add(left: Numeric, right: Numeric) -> Numeric:
    return Numeric(left + right)


@add.inverse("right")
def _(result: Numeric, left: Numeric) -> list[Fraction]:
    return [result - left]


@domain.operator("number.subtract")
def subtract(left: Numeric, right: Numeric) -> Numeric:
    return Numeric(left - right)


@subtract.inverse("left")
def _(result: Numeric, right: Numeric) -> list[Fraction]:
    return [result + right]


@subtract.inverse("right")
def _(result: Numeric, left: Numeric) -> list[Fraction]:
    return [left - result]


@domain.operator("number.multiply", commutative=True, associative=True, nary="left")
def multiply(left: Numeric, right: Numeric) -> Numeric:
    return Numeric(left * right)


@multiply.inverse("right")
def _(result: Numeric, left: Numeric) -> list[Fraction]:
    return [result / left]


@domain.operator("number.divide")
def divide(left: Numeric, right: Numeric) -> Numeric:
    return Numeric(left / right)


@divide.inverse("left")
def _(result: Numeric, right: Numeric) -> list[Fraction]:
    return [result * right] if right else []


@divide.inverse("right")
def _(result: Numeric, left: Numeric) -> list[Fraction]:
    return [left / result] if left else []


@domain.operator("number.from_int", default="never")
def from_int(number: int) -> Numeric:
    return Numeric(Fraction(number))


@domain.operator("number.abs")
def absolute(number: Numeric) -> Numeric:
    return Numeric(abs(number))


@domain.operator("number.min", commutative=True, associative=True, idempotent=True)
def least(left: Numeric, right: Numeric) -> Numeric:
    return min(left, right)


@domain.operator("number.max", commutative=True, associative=True, idempotent=True)
def greatest(left: Numeric, right: Numeric) -> Numeric:
    return max(left, right)


def in_steps(number: Fraction, step: Fraction) -> Fraction:
    if step <= 0:
        raise ValueError("a step must be positive")
    return number / step


@domain.operator("number.round")
def nearest(number: Numeric, step: Numeric) -> Numeric:
    """Halves go away from zero, as in a spreadsheet."""
    count = math.floor(in_steps(abs(number), step) + Fraction(1, 2))
    return Numeric(count * step if number >= 0 else -count * step)


@domain.operator("number.round_even", default="never")
def nearest_even(number: Numeric, step: Numeric) -> Numeric:
    """Halves go to the even multiple, as bankers have it."""
    return Numeric(round(in_steps(number, step)) * step)


@domain.operator("number.floor")
def floor(number: Numeric, step: Numeric) -> Numeric:
    return Numeric(math.floor(in_steps(number, step)) * step)


@domain.operator("number.ceil")
def ceil(number: Numeric, step: Numeric) -> Numeric:
    return Numeric(math.ceil(in_steps(number, step)) * step)


@domain.operator("number.trunc", default="never")
def trunc(number: Numeric, step: Numeric) -> Numeric:
    """Towards zero."""
    return Numeric(math.trunc(in_steps(number, step)) * step)


@domain.operator("number.mod", default="never")
def remainder(number: Numeric, step: Numeric) -> Numeric:
    """What `floor` takes off."""
    return Numeric(number - floor(number, step))


@domain.operator("number.significant", default="never")
def significant(number: Numeric, digits: int) -> Numeric:
    """Rounded to so many significant digits."""
    if not 0 < digits <= 100:
        raise ValueError("that is too few digits, or too many")
    return nearest(number, Numeric(last_place(number, digits)))


def exponent_of(number: Fraction) -> int:
    """The power of ten of its first digit."""
    power = len(str(abs(number.numerator))) - len(str(number.denominator))
    return power - (0 < abs(number) < Fraction(10) ** power)


def last_place(number: Fraction, digits: int) -> Fraction:
    """What the last of so many significant digits counts."""
    return Fraction(10) ** (exponent_of(number) + 1 - digits)
