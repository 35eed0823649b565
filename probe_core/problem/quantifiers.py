"""`forall` and `exists` as terms.

A quantifier is an operator whose arguments are its variables and then its body. Each variable is a
constant that has no value of its own. So every walk over terms serves as it is, and evaluation
gives a value only where the variables cannot matter.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from probe_core.lazy import z3
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import (
    QUANTIFIER,
    Apply,
    Operator,
    Term,
    Variable,
    fold,
    inline,
    operator_name,
    subterms,
)

_SIGNS = {"and": (1, 1), "or": (1, 1), "not": (-1,), "=>": (-1, 1), "ite": (0, 1, 1)}
"""Whether a connective grows with each argument (1), falls (-1), or may do either (0)."""


def bound_variable(variable: Variable, serial: int) -> Term:
    operator = Operator(
        variable.name, (), variable.sort, function=_no_value, domain=QUANTIFIER,
        declared_as=f"b{serial}", smt=partial(_constant, f"b{serial}", variable.sort),
        unspecified=True,
    )  # fmt: skip
    return Apply(operator, ())


def quantified(kind: str, variables: Sequence[Term], body: Term) -> Term:
    """`kind` is `forall` or `exists`."""
    operator = Operator(
        kind, tuple(each.sort for each in (*variables, body)), body.sort, function=_last,
        domain=QUANTIFIER, spelling=kind, strict=False, smt=partial(_quantifier, kind),
    )  # fmt: skip
    return Apply(operator, (*variables, body))


def is_quantifier(term: Term) -> bool:
    return operator_name(term, QUANTIFIER) in ("forall", "exists")


def is_bound(term: Term) -> bool:
    return not term.arguments and operator_name(term, QUANTIFIER) is not None


def has_quantifier(*terms: Term) -> bool:
    """For terms with no defined operator."""
    return any(map(is_bound, subterms(*terms)))


def lifted(formula: Term, is_asserted: bool, fresh: Callable[[str, Sort], Variable]) -> Term:
    """With `fresh` universal variables in place of the quantifiers that mean no more than those.

    They are the `forall`s of what is asserted and the `exists` of what is assumed, as in the
    premise of an implication, unless they are within another kind.
    """
    if not has_quantifier(inlined := inline(formula)):
        return formula
    root = inlined, 1 if is_asserted else -1
    parts: dict[tuple[Term, int], list[tuple[Term, int]]] = {}
    done: dict[tuple[Term, int], Term] = {}
    pending = [root]
    while pending:
        term, sign = signed = pending[-1]
        if signed not in parts:
            parts[signed] = _signed_parts(term, sign, fresh)
            pending += [part for part in reversed(parts[signed]) if part not in done]
            continue
        below = [done[part] for part in parts[pending.pop()]]
        done[signed] = (
            term if not below else below[0] if is_quantifier(term) else term.with_arguments(below)
        )
    return done[root]


def _signed_parts(
    term: Term, sign: int, fresh: Callable[[str, Sort], Variable]
) -> list[tuple[Term, int]]:
    if (operator_name(term, QUANTIFIER), sign) in (("forall", 1), ("exists", -1)):
        return [(_opened(term, fresh), sign)]
    signs = _SIGNS.get(operator_name(term, "bool") or "", ()) if sign else ()
    return [(argument, sign * own) for argument, own in zip(term.arguments, signs)]


def _opened(term: Term, fresh: Callable[[str, Sort], Variable]) -> Term:
    """Its body over fresh variables. One within it may bind the same, if a definition has both."""
    *bound, body = term.arguments
    own: dict[Term, Term] = {v: fresh(v.operator.name, v.sort) for v in bound if type(v) is Apply}

    def replace(node: Term, arguments: list[Term]) -> Term:
        if is_quantifier(node) and node.arguments[0] in own:
            return node
        return own.get(node) or node.with_arguments(arguments)

    return fold(body, replace)


def _no_value() -> Value:
    return UNDEFINED


def _last(*values: Value) -> Value:
    return values[-1]


def _constant(name: str, sort: Sort) -> Any:
    assert sort.smt
    return z3.Const(name, sort.smt.declare())


def _quantifier(kind: str, *parts: Any) -> Any:
    return (z3.ForAll if kind == "forall" else z3.Exists)(list(parts[:-1]), parts[-1])
