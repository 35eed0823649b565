"""Shifts, by any amount, and rotations."""

from probe_bitvec.signatures import common_width, over, same
from probe_bitvec.sorts import domain, to_signed
from probe_bitvec.words import sign_bit, sign_fill
from probe_core.plugin import Request, Signature, unsigned, z3


def _left(mask: int, x: int, y: int) -> int:
    return (x << (y & unsigned(63))) & mask if y < unsigned(64) else unsigned(0)


def _right(mask: int, x: int, y: int) -> int:
    return x >> (y & unsigned(63)) if y < unsigned(64) else unsigned(0)


@domain.operator("bvshl", signature=same, smt=lambda mask, x, y: x << y)
def bvshl(mask: int, x: int, y: int) -> int:
    return (x << y) & mask if y < mask.bit_length() else 0


bvshl.kernel(unsigned=True)(_left)


@bvshl.inverse_kernel("x")
def _(mask: int, result: int, care: int, y: int) -> tuple[int, int]:
    return _right(mask, result, y), _right(mask, care & mask, y)


@domain.operator("bvlshr", signature=same, smt=lambda mask, x, y: z3.LShR(x, y))
def bvlshr(mask: int, x: int, y: int) -> int:
    return x >> y


bvlshr.kernel(unsigned=True)(_right)


@bvlshr.inverse_kernel("x")
def _(mask: int, result: int, care: int, y: int) -> tuple[int, int]:
    return _left(mask, result, y), _left(mask, care, y)


@domain.operator("bvashr", signature=same, smt=lambda mask, x, y: x >> y)
def bvashr(mask: int, x: int, y: int) -> int:
    return (to_signed(mask, x) >> y) & mask


@bvashr.kernel(unsigned=True)
def _(mask: int, x: int, y: int) -> int:
    fill = sign_fill(mask, x)
    return _right(mask, x ^ fill, y) ^ fill


@bvashr.inverse_kernel("x")
def _(mask: int, result: int, care: int, y: int) -> tuple[int, int]:
    sign = sign_bit(mask)
    copies = care & (mask ^ _right(mask, mask ^ sign, y))  # the bits that show the sign
    word = (_left(mask, result, y) & ~sign) | (sign if result & copies else unsigned(0))
    return word, _left(mask, care, y) | (sign if copies else unsigned(0))


def _rotation(request: Request) -> Signature | None:
    """The parameters after the mask are the amount, and what is left of the width."""
    if not (width := common_width(request, indices=1)):
        return None
    amount = request.indices[0] % width
    return over(width, request.sorts[0], amount, -amount % width)


def _rotated(mask: int, left: int, right: int, x: int) -> int:
    return ((x << left) | (x >> right)) & mask


@domain.operator(
    "rotate_left", signature=_rotation, smt=lambda mask, amount, rest, x: z3.RotateLeft(x, amount)
)
def rotate_left(mask: int, amount: int, rest: int, x: int) -> int:
    return _rotated(mask, amount, rest, x)


@rotate_left.inverse_kernel("x")
def _(mask: int, amount: int, rest: int, result: int, care: int) -> tuple[int, int]:
    return _rotated(mask, rest, amount, result), _rotated(mask, rest, amount, care & mask)


@domain.operator(
    "rotate_right", signature=_rotation, smt=lambda mask, amount, rest, x: z3.RotateLeft(x, rest)
)
def rotate_right(mask: int, amount: int, rest: int, x: int) -> int:
    return _rotated(mask, rest, amount, x)


@rotate_right.inverse_kernel("x")
def _(mask: int, amount: int, rest: int, result: int, care: int) -> tuple[int, int]:
    return _rotated(mask, amount, rest, result), _rotated(mask, amount, rest, care & mask)


for _operator in (rotate_left, rotate_right):
    _operator.kernel(unsigned=True)(_operator.function)
