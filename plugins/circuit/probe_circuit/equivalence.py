"""Equivalence checking by algebraic normal form, before any search.

A SAT solver needs exponential time to see that two long XOR chains differ only in their order.
As polynomials over GF(2) they are simply equal.
"""

from functools import reduce
from typing import Any

import z3

Polynomial = frozenset[int]
"""A sum of monomials, each with a bit set for each of its factors."""

_ZERO: Polynomial = frozenset()
_ONE: Polynomial = frozenset({0})

_LARGEST_PRODUCT = 4_096
_WORK = 1_000_000


class Solver(z3.Solver):  # type: ignore[misc]
    """Z3's SAT solver, which is spared any formula whose polynomial is zero."""

    def __init__(self, context: Any) -> None:
        self._inner = z3.SolverFor("QF_FD", ctx=context)
        super().__init__(self._inner.solver, context)

    def assert_exprs(self, *formulas: Any) -> None:
        for formula in formulas:
            super().assert_exprs(False if _Polynomials().is_zero(formula) else formula)


class _Polynomials:
    """A product that is too large becomes a new unknown, which can only hide a cancellation."""

    def __init__(self) -> None:
        self._unknowns: dict[object, Polynomial] = {}
        self._work = _WORK

    def is_zero(self, formula: Any) -> bool:
        done: dict[int, Polynomial] = {}
        pending = [formula]
        while pending and self._work > 0:
            node = pending.pop()
            if node.get_id() in done:
                continue
            children = node.children()
            if waiting := [child for child in children if child.get_id() not in done]:
                pending += [node, *waiting]
            else:
                value = self._gate(node, [done[child.get_id()] for child in children])
                done[node.get_id()] = value
                self._work -= 100 + len(value)
        return done.get(formula.get_id()) == _ZERO

    def _gate(self, node: Any, inputs: list[Polynomial]) -> Polynomial:
        match node.decl().kind(), inputs:
            case z3.Z3_OP_FALSE, _:
                return _ZERO
            case z3.Z3_OP_TRUE, _:
                return _ONE
            case z3.Z3_OP_NOT, [p]:
                return p ^ _ONE
            case z3.Z3_OP_AND, _:
                return reduce(self._product, inputs, _ONE)
            case z3.Z3_OP_OR, _:
                return reduce(self._product, [p ^ _ONE for p in inputs], _ONE) ^ _ONE
            case z3.Z3_OP_IMPLIES, [p, q]:
                return self._product(p, q ^ _ONE) ^ _ONE
            case z3.Z3_OP_XOR | z3.Z3_OP_DISTINCT, [p, q]:
                return p ^ q
            case z3.Z3_OP_EQ, [p, q]:
                return p ^ q ^ _ONE
            case z3.Z3_OP_ITE, [condition, then, otherwise]:
                return otherwise ^ self._product(condition, then ^ otherwise)
        return self._unknown(node.get_id())

    def _product(self, p: Polynomial, q: Polynomial) -> Polynomial:
        if _ONE in (p, q) or p == q:
            return q if p == _ONE else p
        if len(p) * len(q) > _LARGEST_PRODUCT:
            return self._unknown(frozenset({p, q}))
        self._work -= len(p) * len(q)
        monomials: set[int] = set()
        for left in p:
            for right in q:
                monomials ^= {left | right}
        return frozenset(monomials)

    def _unknown(self, name: object) -> Polynomial:
        return self._unknowns.setdefault(name, frozenset({1 << len(self._unknowns)}))
