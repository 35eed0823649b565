"""SMT-LIB's core theory: Bool, and equality and `ite` for every sort.

The connectives look past an undefined argument that cannot affect the result, so that a condition
can guard a partial operator.
"""

from functools import partial
from typing import Any

from probe_core.plugin import (
    UNDEFINED,
    UNDEFINED_WORD,
    Codec,
    Domain,
    Request,
    Signature,
    SmtSort,
    z3,
)

domain = Domain("bool", interface=1)


class _Bits(Codec):
    bits = 1

    def encode(self, value: bool) -> int:
        return int(value)

    def decode(self, word: int) -> bool:
        return bool(word)


def _from_cell(text: str) -> bool:
    if text.strip().lower() not in ("true", "false"):
        raise ValueError("expected true or false")
    return text.strip().lower() == "true"


BOOL = domain.sort(
    "Bool",
    bool,
    read=lambda expression: expression == "true" if expression in ("true", "false") else None,
    show=lambda value: "true" if value else "false",
    smt=SmtSort(lambda: z3.BoolSort(), lambda v: z3.BoolVal(v), lambda e: z3.is_true(e)),
    codec=_Bits,
    sample=lambda random: random.random() < 0.5,
    constants=lambda examples: (True, False),
    values=lambda: (False, True),
    from_cell=_from_cell,
    to_cell=lambda value: "TRUE" if value else "FALSE",
)


@domain.operator("not", smt=lambda p: z3.Not(p), involutive=True)
def negation(p: bool) -> bool:
    return not p


@negation.kernel()
def _(p: int) -> int:
    return p ^ 1


@negation.inverse_kernel("p")
def _(result: int, care: int) -> tuple[int, int]:
    return result ^ 1, care


_LATTICE: dict[str, Any] = {
    "commutative": True,
    "associative": True,
    "idempotent": True,
    "nary": "left",
    "strict": False,
}


@domain.operator("and", smt=lambda p, q: z3.And(p, q), **_LATTICE)
def conjunction(p: bool, q: bool) -> bool:
    return False if False in (p, q) else p if q is True else q


@conjunction.kernel()
def _(p: int, q: int) -> int:
    return p & q


@conjunction.inverse_kernel("q")
def _(result: int, care: int, p: int) -> tuple[int, int]:
    return result, care & p


@domain.operator("or", smt=lambda p, q: z3.Or(p, q), **_LATTICE)
def disjunction(p: bool, q: bool) -> bool:
    return True if True in (p, q) else p if q is False else q


@disjunction.kernel()
def _(p: int, q: int) -> int:
    return p | q


@disjunction.inverse_kernel("q")
def _(result: int, care: int, p: int) -> tuple[int, int]:
    return result, care & ~p


@domain.operator(
    "xor",
    smt=lambda p, q: z3.Xor(p, q),
    commutative=True,
    associative=True,
    nary="left",
    default="never",
)
def exclusive_or(p: bool, q: bool) -> bool:
    return p != q


@exclusive_or.kernel()
def _(p: int, q: int) -> int:
    return p ^ q


@exclusive_or.inverse_kernel("q")
def _(result: int, care: int, p: int) -> tuple[int, int]:
    return result ^ p, care


@domain.operator(
    "=>", smt=lambda p, q: z3.Implies(p, q), nary="right", default="never", strict=False
)
def implication(p: bool, q: bool) -> bool:
    return True if p is False or q is True else q if p is True else p


@implication.kernel()
def _(p: int, q: int) -> int:
    return (p ^ 1) | q


def _comparison(request: Request) -> Signature | None:
    """Values that have keys, as arrays do, are compared by their sort."""
    if len(request.sorts) != 2 or request.sorts[0] != request.sorts[1] or request.indices:
        return None
    sort, wanted = request.sorts[0], request.name == "="
    if sort.key is None:
        return Signature(BOOL)
    return Signature(BOOL, function=lambda a, b: sort.is_equal(a, b) == wanted)


@domain.operator(
    "=", signature=_comparison, smt=lambda a, b: a == b, commutative=True, nary="chain"
)
def equal(a: Any, b: Any) -> bool:
    return bool(a == b)


@equal.kernel(opaque=True)
def _(a: int, b: int) -> int:
    return a == b


@domain.operator(
    "distinct",
    signature=_comparison,
    smt=lambda a, b: a != b,
    commutative=True,
    nary="pairs",
    default="never",
)
def distinct(a: Any, b: Any) -> bool:
    return bool(a != b)


@distinct.kernel(opaque=True)
def _(a: int, b: int) -> int:
    return a != b


def _choice(request: Request) -> Signature | None:
    match request.sorts:
        case (condition, left, right) if condition == BOOL and left == right:
            return None if request.indices else Signature(left)
    return None


@domain.operator("ite", signature=_choice, smt=lambda c, a, b: z3.If(c, a, b), strict=False)
def if_then_else(condition: Any, then: Any, otherwise: Any) -> Any:
    return UNDEFINED if condition is UNDEFINED else then if condition else otherwise


@if_then_else.kernel(opaque=True)
def _(condition: int, then: int, otherwise: int) -> int:
    return UNDEFINED_WORD if condition == UNDEFINED_WORD else then if condition else otherwise


def _rendering(language: str) -> Any:
    from probe_core.builtin.booleans import renderings

    return getattr(renderings, language)()


for _language in ("python", "c", "verilog", "excel"):
    domain.rendering(_language)(partial(_rendering, _language))
