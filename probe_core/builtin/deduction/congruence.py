"""Equations between variables of any sort, as in two loops that run in step.

All that they need of an operator is that equal arguments give equal results. So those that are not
of numbers or truths become uninterpreted, which spares Z3 a circuit for each division of words.
"""

from functools import partial
from itertools import combinations
from typing import Any

from probe_core.builtin.deduction.horn import HornClause, HornSystem, Lemma, Lemmas
from probe_core.builtin.deduction.linear import is_numeric
from probe_core.plugin import BOOL, Apply, Operator, Sort, Term, fold, operator_name, z3

_MOST_VARIABLES = 24


def equations(system: HornSystem) -> Lemmas:
    """All that might hold."""
    return [
        Lemma(name, system.plugins.apply("=", one, other))
        for name, own in system.parameters.items()
        for one, other in combinations([p for p in own if _is_other(p.sort)][:_MOST_VARIABLES], 2)
        if one.sort == other.sort
    ]


def uninterpreted(system: HornSystem) -> HornSystem:
    """Lemmas that are inductive and safe for it are so for the system too."""

    def forget(node: Term, arguments: list[Term]) -> Term:
        is_other = any(_is_other(each.sort) for each in (node, *arguments))
        is_kept = operator_name(node, "bool") or not (arguments and is_other)
        if isinstance(node, Apply) and not (is_kept or node.operator.is_specifying):
            own = node.operator
            name = f"|{own.declared_as} {own.indices}"
            meaning = partial(_applied, name, own)
            return Apply(Operator(name, own.arguments, own.sort, smt=meaning), tuple(arguments))
        return node.with_arguments(arguments)

    def forgotten(term: Any) -> Any:
        return term and fold(term, forget)

    clauses = [
        HornClause(tuple(map(forgotten, premises)), forgotten(condition), forgotten(head))
        for premises, condition, head in system.clauses
    ]
    return HornSystem(system.problem, clauses, system.session)


def _is_other(sort: Sort) -> bool:
    return sort != BOOL and not is_numeric(sort)


def _applied(name: str, operator: Operator, *arguments: Any) -> Any:
    assert operator.smt
    result = operator.smt(*operator.parameters, *arguments)
    return z3.Function(name, *(each.sort() for each in (*arguments, result)))(*arguments)
