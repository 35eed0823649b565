"""Arithmetic modulo a power of two. Division by zero is defined, as SMT-LIB has it."""

from typing import Any

from probe_bitvec.signatures import same
from probe_bitvec.sorts import domain, to_signed
from probe_bitvec.words import negated_if, sign_fill, with_carries
from probe_core.plugin import trailing_zeros, unsigned, z3

_RING: dict[str, Any] = {"commutative": True, "associative": True, "nary": "left"}


@domain.operator("bvneg", signature=same, smt=lambda mask, x: -x, involutive=True)
def bvneg(mask: int, x: int) -> int:
    return -x & mask


@bvneg.inverse("x")
def _(mask: int, result: int) -> list[int]:
    return [-result & mask]


@bvneg.inverse_kernel("x")
def _(mask: int, result: int, care: int) -> tuple[int, int]:
    return -result & mask, with_carries(care)


@domain.operator("bvadd", signature=same, smt=lambda mask, x, y: x + y, **_RING)
def bvadd(mask: int, x: int, y: int) -> int:
    return (x + y) & mask


@bvadd.inverse("y")
def _(mask: int, result: int, x: int) -> list[int]:
    return [(result - x) & mask]


@bvadd.inverse_kernel("y")
def _(mask: int, result: int, care: int, x: int) -> tuple[int, int]:
    return (result - x) & mask, with_carries(care)


@domain.operator("bvsub", signature=same, smt=lambda mask, x, y: x - y, nary="left")
def bvsub(mask: int, x: int, y: int) -> int:
    return (x - y) & mask


@bvsub.inverse("x")
def _(mask: int, result: int, y: int) -> list[int]:
    return [(result + y) & mask]


@bvsub.inverse("y")
def _(mask: int, result: int, x: int) -> list[int]:
    return [(x - result) & mask]


@bvsub.inverse_kernel("x")
def _(mask: int, result: int, care: int, y: int) -> tuple[int, int]:
    return (result + y) & mask, with_carries(care)


@bvsub.inverse_kernel("y")
def _(mask: int, result: int, care: int, x: int) -> tuple[int, int]:
    return (x - result) & mask, with_carries(care)


@domain.operator("bvmul", signature=same, smt=lambda mask, x, y: x * y, **_RING)
def bvmul(mask: int, x: int, y: int) -> int:
    return (x * y) & mask


@bvmul.inverse_kernel("y", usually_known=lambda mask: mask >> mask.bit_length() // 2)
def _(mask: int, result: int, care: int, x: int) -> tuple[int, int]:
    """Each factor of two in `x` pushes one of the high bits of `y` out of the product."""
    if not x:
        return x, x
    twos = unsigned(trailing_zeros(x))
    odd = x >> twos
    reciprocal = (odd * unsigned(3)) ^ unsigned(2)  # right in five bits; each step doubles them
    for _step in range(4):
        reciprocal = unsigned(reciprocal * (unsigned(2) - odd * reciprocal))
    return ((result >> twos) * reciprocal) & mask, with_carries(care & mask) >> twos


@domain.operator("bvudiv", signature=same, smt=lambda mask, x, y: z3.UDiv(x, y), default="tables")
def bvudiv(mask: int, x: int, y: int) -> int:
    return x // y if y else mask


@bvudiv.inverse_kernel("x")
def _(mask: int, result: int, care: int, y: int) -> tuple[int, int]:
    """Exact for zero and the powers of two. For other divisors, only the multiple itself."""
    return (result * y) & mask, mask if y & (y - unsigned(1)) else (care * y) & mask


@domain.operator("bvurem", signature=same, smt=lambda mask, x, y: z3.URem(x, y), default="tables")
def bvurem(mask: int, x: int, y: int) -> int:
    return x % y if y else x


for _operator in (bvneg, bvadd, bvsub, bvmul, bvudiv, bvurem):
    _operator.kernel(unsigned=True)(_operator.function)


@domain.operator("bvsdiv", signature=same, smt=lambda mask, x, y: x / y, default="never")
def bvsdiv(mask: int, x: int, y: int) -> int:
    """Rounds towards zero."""
    x, y = to_signed(mask, x), to_signed(mask, y)
    quotient = bvudiv(mask, abs(x), abs(y))
    return (quotient if (x < 0) == (y < 0) else -quotient) & mask


@bvsdiv.kernel(unsigned=True)
def _(mask: int, x: int, y: int) -> int:
    x_sign, y_sign = sign_fill(mask, x), sign_fill(mask, y)
    quotient = negated_if(mask, x_sign, x) // negated_if(mask, y_sign, y) if y else mask
    return negated_if(mask, x_sign ^ y_sign, quotient)


@domain.operator("bvsrem", signature=same, smt=lambda mask, x, y: z3.SRem(x, y), default="never")
def bvsrem(mask: int, x: int, y: int) -> int:
    """Has the sign of the dividend."""
    x, y = to_signed(mask, x), to_signed(mask, y)
    remainder = bvurem(mask, abs(x), abs(y))
    return (-remainder if x < 0 else remainder) & mask


def _signed_remainder(mask: int, x: int, y: int) -> int:
    x_sign, divisor = sign_fill(mask, x), negated_if(mask, sign_fill(mask, y), y)
    return negated_if(mask, x_sign, negated_if(mask, x_sign, x) % divisor) if y else x


bvsrem.kernel(unsigned=True)(_signed_remainder)


@domain.operator("bvsmod", signature=same, smt=lambda mask, x, y: x % y, default="never")
def bvsmod(mask: int, x: int, y: int) -> int:
    """Has the sign of the divisor."""
    return (to_signed(mask, x) % to_signed(mask, y)) & mask if y else x


@bvsmod.kernel(unsigned=True)
def _(mask: int, x: int, y: int) -> int:
    remainder = _signed_remainder(mask, x, y)
    return (remainder + y) & mask if remainder and sign_fill(mask, x ^ y) else remainder
