"""Arithmetic as a spreadsheet does it, in binary floating point.

The last of the 15 digits that a spreadsheet shows is now and then not that of the exact result.
"""

from fractions import Fraction

from probe_numbers.sort import Numeric, domain

DIGITS = 15


@domain.operator("number.float_add", default="never")
def add(left: Numeric, right: Numeric) -> Numeric:
    return Numeric(Fraction(float(left) + float(right)))


@domain.operator("number.float_subtract", default="never")
def subtract(left: Numeric, right: Numeric) -> Numeric:
    return Numeric(Fraction(float(left) - float(right)))


@domain.operator("number.float_multiply", default="never")
def multiply(left: Numeric, right: Numeric) -> Numeric:
    return Numeric(Fraction(float(left) * float(right)))


@domain.operator("number.float_divide", default="never")
def divide(left: Numeric, right: Numeric) -> Numeric:
    return Numeric(Fraction(float(left) / float(right)))


COUNTERPARTS = {
    f"number.{name}": f"number.float_{name}" for name in ("add", "subtract", "multiply", "divide")
}
