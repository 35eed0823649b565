"""Operators that treat each bit alone. Each plain function is its own kernel."""

from typing import Any

from probe_bitvec.signatures import same
from probe_bitvec.sorts import domain

_LATTICE: dict[str, Any] = {
    "commutative": True,
    "associative": True,
    "idempotent": True,
    "nary": "left",
}
_NEGATED: dict[str, Any] = {"commutative": True, "default": "never"}


@domain.operator("bvnot", signature=same, smt=lambda mask, x: ~x, involutive=True)
def bvnot(mask: int, x: int) -> int:
    return x ^ mask


@bvnot.inverse("x")
def _(mask: int, result: int) -> list[int]:
    return [result ^ mask]


@bvnot.inverse_kernel("x")
def _(mask: int, result: int, care: int) -> tuple[int, int]:
    return result ^ mask, care


@domain.operator("bvand", signature=same, smt=lambda mask, x, y: x & y, **_LATTICE)
def bvand(mask: int, x: int, y: int) -> int:
    return x & y


@bvand.inverse_kernel("y")
def _(mask: int, result: int, care: int, x: int) -> tuple[int, int]:
    return result, care & x


@domain.operator("bvor", signature=same, smt=lambda mask, x, y: x | y, **_LATTICE)
def bvor(mask: int, x: int, y: int) -> int:
    return x | y


@bvor.inverse_kernel("y")
def _(mask: int, result: int, care: int, x: int) -> tuple[int, int]:
    return result, care & ~x


@domain.operator(
    "bvxor",
    signature=same,
    smt=lambda mask, x, y: x ^ y,
    commutative=True,
    associative=True,
    nary="left",
)
def bvxor(mask: int, x: int, y: int) -> int:
    return x ^ y


@bvxor.inverse("y")
def _(mask: int, result: int, x: int) -> list[int]:
    return [result ^ x]


@bvxor.inverse_kernel("y")
def _(mask: int, result: int, care: int, x: int) -> tuple[int, int]:
    return result ^ x, care


@domain.operator("bvnand", signature=same, smt=lambda mask, x, y: ~(x & y), **_NEGATED)
def bvnand(mask: int, x: int, y: int) -> int:
    return (x & y) ^ mask


@bvnand.inverse_kernel("y")
def _(mask: int, result: int, care: int, x: int) -> tuple[int, int]:
    return result ^ mask, care & x


@domain.operator("bvnor", signature=same, smt=lambda mask, x, y: ~(x | y), **_NEGATED)
def bvnor(mask: int, x: int, y: int) -> int:
    return (x | y) ^ mask


@bvnor.inverse_kernel("y")
def _(mask: int, result: int, care: int, x: int) -> tuple[int, int]:
    return result ^ mask, care & ~x


@domain.operator(
    "bvxnor", signature=same, smt=lambda mask, x, y: ~(x ^ y), associative=True, **_NEGATED
)
def bvxnor(mask: int, x: int, y: int) -> int:
    return x ^ y ^ mask


@bvxnor.inverse_kernel("y")
def _(mask: int, result: int, care: int, x: int) -> tuple[int, int]:
    return result ^ x ^ mask, care


for _operator in (bvnot, bvand, bvor, bvxor, bvnand, bvnor, bvxnor):
    _operator.kernel(unsigned=True)(_operator.function)
