"""Orders, and tests of all bits at once."""

from typing import Any

from probe_bitvec.signatures import common_width, over, predicate
from probe_bitvec.sorts import bitvec, domain, to_signed
from probe_bitvec.words import sign_bit
from probe_core.plugin import Request, Signature, z3

_RARE: dict[str, Any] = {"signature": predicate, "default": "never"}


@domain.operator("bvult", signature=predicate, smt=lambda mask, x, y: z3.ULT(x, y))
def bvult(mask: int, x: int, y: int) -> bool:
    return x < y


@domain.operator("bvule", smt=lambda mask, x, y: z3.ULE(x, y), **_RARE)
def bvule(mask: int, x: int, y: int) -> bool:
    return x <= y


@domain.operator("bvugt", smt=lambda mask, x, y: z3.UGT(x, y), **_RARE)
def bvugt(mask: int, x: int, y: int) -> bool:
    return x > y


@domain.operator("bvuge", smt=lambda mask, x, y: z3.UGE(x, y), **_RARE)
def bvuge(mask: int, x: int, y: int) -> bool:
    return x >= y


@domain.operator("bvslt", signature=predicate, smt=lambda mask, x, y: x < y)
def bvslt(mask: int, x: int, y: int) -> bool:
    return to_signed(mask, x) < to_signed(mask, y)


@domain.operator("bvsle", smt=lambda mask, x, y: x <= y, **_RARE)
def bvsle(mask: int, x: int, y: int) -> bool:
    return to_signed(mask, x) <= to_signed(mask, y)


@domain.operator("bvsgt", smt=lambda mask, x, y: x > y, **_RARE)
def bvsgt(mask: int, x: int, y: int) -> bool:
    return to_signed(mask, x) > to_signed(mask, y)


@domain.operator("bvsge", smt=lambda mask, x, y: x >= y, **_RARE)
def bvsge(mask: int, x: int, y: int) -> bool:
    return to_signed(mask, x) >= to_signed(mask, y)


# Flipping the sign bits turns the signed order into the unsigned one.
@bvslt.kernel(unsigned=True)
def _(mask: int, x: int, y: int) -> bool:
    return x ^ sign_bit(mask) < y ^ sign_bit(mask)


@bvsle.kernel(unsigned=True)
def _(mask: int, x: int, y: int) -> bool:
    return x ^ sign_bit(mask) <= y ^ sign_bit(mask)


@bvsgt.kernel(unsigned=True)
def _(mask: int, x: int, y: int) -> bool:
    return x ^ sign_bit(mask) > y ^ sign_bit(mask)


@bvsge.kernel(unsigned=True)
def _(mask: int, x: int, y: int) -> bool:
    return x ^ sign_bit(mask) >= y ^ sign_bit(mask)


def _one_bit(request: Request) -> Signature | None:
    return over(width, bitvec(1)) if (width := common_width(request)) else None


def _as_bit(condition: Any) -> Any:
    return z3.If(condition, z3.BitVecVal(1, 1), z3.BitVecVal(0, 1))


@domain.operator(
    "bvcomp",
    signature=_one_bit,
    smt=lambda mask, x, y: _as_bit(x == y),
    commutative=True,
    default="never",
)
def bvcomp(mask: int, x: int, y: int) -> int:
    return int(x == y)


def _in_version_1(request: Request) -> Signature | None:
    """SyGuS 1 has the reductions as predicates, where SMT solvers give them one bit."""
    return predicate(request) if request.version == 1 else None


def _in_version_2(request: Request) -> Signature | None:
    return None if request.version == 1 else _one_bit(request)


@domain.operator(
    "bvredor", signature=_in_version_2, smt=lambda mask, x: z3.BVRedOr(x), default="never"
)
def bvredor(mask: int, x: int) -> int:
    return int(bool(x))


@domain.operator(
    "bvredand", signature=_in_version_2, smt=lambda mask, x: z3.BVRedAnd(x), default="never"
)
def bvredand(mask: int, x: int) -> int:
    return int(x == mask)


@domain.operator("bvredor", signature=_in_version_1, smt=lambda mask, x: x != 0, default="never")
def any_bit(mask: int, x: int) -> bool:
    return bool(x)


@domain.operator("bvredand", signature=_in_version_1, smt=lambda mask, x: ~x == 0, default="never")
def every_bit(mask: int, x: int) -> bool:
    return x == mask


for _operator in (bvult, bvule, bvugt, bvuge, bvcomp, bvredor, bvredand, any_bit, every_bit):
    _operator.kernel(unsigned=True)(_operator.function)
