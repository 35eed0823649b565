"""The operators of SMT-LIB's theories Reals and Reals_Ints.

Division by zero is unspecified: an answer must hold whatever that gives.
"""

from fractions import Fraction
from math import floor
from typing import Any

from probe_core.plugin import z3
from probe_reals.sort import domain

_ASSOCIATIVE: dict[str, Any] = {"commutative": True, "associative": True, "nary": "left"}


@domain.operator("+", smt=lambda x, y: x + y, **_ASSOCIATIVE)
def add(x: Fraction, y: Fraction) -> Fraction:
    return x + y


@domain.operator("-", smt=lambda x, y: x - y, nary="left")
def subtract(x: Fraction, y: Fraction) -> Fraction:
    return x - y


@domain.operator("-", smt=lambda x: -x, involutive=True, default="never")
def negate(x: Fraction) -> Fraction:
    return -x


@domain.operator("*", smt=lambda x, y: x * y, default="never", **_ASSOCIATIVE)
def multiply(x: Fraction, y: Fraction) -> Fraction:
    return x * y


@domain.operator(
    "/",
    smt=lambda x, y: x / y,
    smt_defined=lambda x, y: y != 0,
    unspecified=True,
    nary="left",
    default="never",
)
def divide(x: Fraction, y: Fraction) -> Fraction:
    return x / y


@domain.operator("abs", smt=lambda x: z3.If(x < 0, -x, x), default="never")
def absolute(x: Fraction) -> Fraction:
    return abs(x)


@domain.operator("<=", smt=lambda x, y: x <= y, nary="chain")
def at_most(x: Fraction, y: Fraction) -> bool:
    return x <= y


@domain.operator("<", smt=lambda x, y: x < y, nary="chain")
def less(x: Fraction, y: Fraction) -> bool:
    return x < y


@domain.operator(">=", smt=lambda x, y: x >= y, nary="chain", default="never")
def at_least(x: Fraction, y: Fraction) -> bool:
    return x >= y


@domain.operator(">", smt=lambda x, y: x > y, nary="chain", default="never")
def greater(x: Fraction, y: Fraction) -> bool:
    return x > y


@domain.operator(smt=lambda n: z3.ToReal(n), default="never")
def to_real(n: int) -> Fraction:
    return Fraction(n)


@domain.operator(smt=lambda x: z3.ToInt(x), default="never")
def to_int(x: Fraction) -> int:
    return floor(x)


@domain.operator(smt=lambda x: z3.IsInt(x), default="never")
def is_int(x: Fraction) -> bool:
    return x.denominator == 1
