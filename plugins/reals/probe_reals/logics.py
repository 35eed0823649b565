"""What `set-logic` allows in an answer that has no grammar."""

import re
from collections.abc import Callable, Sequence, Set
from typing import Any

from probe_core.plugin import (
    INT,
    AnyConstant,
    Apply,
    Hole,
    Operator,
    Sort,
    Term,
    Variable,
    inline,
    is_lambda,
    opened,
    operator_name,
    subterms,
)
from probe_reals.operators import divide, multiply, to_int, to_real
from probe_reals.sort import REAL, domain

_LINEAR = re.compile("L(IR?|R)A|[IR]DL")
_WITHOUT_INTEGERS = re.compile("(QF_)?([LN]RA|RDL)")
_ANY_CONSTANT = Hole("(Constant Real)", REAL)
"""What a grammar makes of one inside a production."""


@domain.hook
def probe_default_operators(
    sorts: Sequence[Sort], logic: str | None, sort_of: Callable[[Any], Sort | None]
) -> list[Operator | Term]:
    """A linear logic has only products by a constant."""
    product, quotient, *conversions = (
        next(each.defaults(sorts, sort_of)) for each in (multiply, divide, to_real, to_int)
    )
    found: list[Operator | Term] = [product, quotient]
    if _LINEAR.search(logic or ""):
        found = [Apply(product, (AnyConstant(REAL), Hole(REAL.name, REAL)))]
    return [*found, *conversions] if INT in sorts else found


@domain.hook
def probe_outside_logic(term: Term, logic: str, in_play: Set[str]) -> Term | None:
    """A logic of reals alone has no conversions, unless the problem itself departs from it."""
    if _WITHOUT_INTEGERS.fullmatch(logic) and in_play <= {"bool", "reals"}:
        for node in subterms(term):
            if operator_name(node, "reals") in ("to_real", "to_int", "is_int"):
                return node
    return _nonlinear_part(term) if _LINEAR.search(logic) else None


def _nonlinear_part(term: Term) -> Term | None:
    """A product of two terms that have variables, or a quotient by one."""
    varying: set[int] = set()
    for node in subterms(term):
        if is_lambda(node) and (part := _nonlinear_part(inline(opened(node)[1]))):
            return part
        varies = [id(argument) in varying for argument in node.arguments]
        name = operator_name(node, "reals")
        if (name == "*" and all(varies)) or (name == "/" and varies[1]):
            return node
        if any(varies) or (isinstance(node, Variable | Hole) and node != _ANY_CONSTANT):
            varying.add(id(node))
    return None
