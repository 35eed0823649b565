"""The predicates of SMT-LIB 2.7 that say when the exact result does not fit."""

from collections.abc import Callable
from operator import add, mul, sub
from typing import Any

from probe_bitvec.signatures import predicate
from probe_bitvec.sorts import domain, to_signed
from probe_bitvec.words import negated_if, sign_bit, sign_fill
from probe_core.plugin import unsigned, z3

_ORDERED: dict[str, Any] = {"signature": predicate, "default": "never"}
_SYMMETRIC: dict[str, Any] = {**_ORDERED, "commutative": True}


def _outside(mask: int, exact: int) -> bool:
    return to_signed(mask, exact & mask) != exact


def _differs_when_wider(operation: Callable[[Any, Any], Any], extend: str) -> Callable[..., Any]:
    def translate(mask: int, x: Any, y: Any) -> Any:
        def wide(value: Any) -> Any:
            return getattr(z3, extend)(x.size() if operation is mul else 1, value)

        return operation(wide(x), wide(y)) != wide(operation(x, y))

    return translate


@domain.operator("bvnego", smt=lambda mask, x: z3.And(x < 0, -x < 0), **_ORDERED)
def bvnego(mask: int, x: int) -> bool:
    return _outside(mask, -to_signed(mask, x))


@bvnego.kernel(unsigned=True)
def _(mask: int, x: int) -> bool:
    return x == sign_bit(mask)


@domain.operator("bvuaddo", smt=_differs_when_wider(add, "ZeroExt"), **_SYMMETRIC)
def bvuaddo(mask: int, x: int, y: int) -> bool:
    return x + y > mask


@bvuaddo.kernel(unsigned=True)
def _(mask: int, x: int, y: int) -> bool:
    return x > mask - y


@domain.operator("bvsaddo", smt=_differs_when_wider(add, "SignExt"), **_SYMMETRIC)
def bvsaddo(mask: int, x: int, y: int) -> bool:
    return _outside(mask, to_signed(mask, x) + to_signed(mask, y))


@bvsaddo.kernel(unsigned=True)
def _(mask: int, x: int, y: int) -> bool:
    return bool(~(x ^ y) & (x ^ (x + y)) & sign_bit(mask))


@domain.operator("bvusubo", smt=lambda mask, x, y: z3.ULT(x, y), **_ORDERED)
def bvusubo(mask: int, x: int, y: int) -> bool:
    return x < y


bvusubo.kernel(unsigned=True)(bvusubo.function)


@domain.operator("bvssubo", smt=_differs_when_wider(sub, "SignExt"), **_ORDERED)
def bvssubo(mask: int, x: int, y: int) -> bool:
    return _outside(mask, to_signed(mask, x) - to_signed(mask, y))


@bvssubo.kernel(unsigned=True)
def _(mask: int, x: int, y: int) -> bool:
    return bool((x ^ y) & (x ^ (x - y)) & sign_bit(mask))


@domain.operator("bvumulo", smt=_differs_when_wider(mul, "ZeroExt"), **_SYMMETRIC)
def bvumulo(mask: int, x: int, y: int) -> bool:
    return x * y > mask


@bvumulo.kernel(unsigned=True)
def _(mask: int, x: int, y: int) -> bool:
    return x > mask // y if y else False


@domain.operator("bvsmulo", smt=_differs_when_wider(mul, "SignExt"), **_SYMMETRIC)
def bvsmulo(mask: int, x: int, y: int) -> bool:
    return _outside(mask, to_signed(mask, x) * to_signed(mask, y))


@bvsmulo.kernel(unsigned=True)
def _(mask: int, x: int, y: int) -> bool:
    x_sign, y_sign = sign_fill(mask, x), sign_fill(mask, y)
    most = sign_bit(mask) - unsigned(x_sign == y_sign)
    return negated_if(mask, x_sign, x) > most // negated_if(mask, y_sign, y) if y else False


@domain.operator("bvsdivo", smt=lambda mask, x, y: z3.And(x < 0, -x < 0, ~y == 0), **_ORDERED)
def bvsdivo(mask: int, x: int, y: int) -> bool:
    return y == mask and bvnego(mask, x)


@bvsdivo.kernel(unsigned=True)
def _(mask: int, x: int, y: int) -> bool:
    return y == mask and x == sign_bit(mask)
