"""Strategies that deduce an answer from a logical specification, with Z3's help."""

from collections.abc import Iterator
from typing import Any

from probe_core.builtin.booleans import BOOL
from probe_core.builtin.deduction.horn import horn_clauses
from probe_core.builtin.deduction.instantiation import by_instantiation, single_invocation
from probe_core.builtin.deduction.invariants import by_horn_clauses
from probe_core.builtin.integers import INT
from probe_core.problem.terms import is_operator, subterms
from probe_core.search.context import SearchContext
from probe_core.spec.clauses import conjuncts


def instances(context: SearchContext, *, is_arithmetic: bool) -> Iterator[Any]:
    """Other sorts get instances from their equations alone, and a reference is left to others."""
    if not (question := single_invocation(context.problem)):
        return
    sorts = {node.sort for node in subterms(question.formula)}
    if is_arithmetic != (INT in sorts and sorts <= {INT, BOOL}):
        return
    equations = (part for part in conjuncts([question.formula]) if is_operator(part, "="))
    is_defined = any(side in question.calls for each in equations for side in each.arguments)
    if not is_defined or (is_arithmetic and context.options.reference):
        yield from by_instantiation(context, question)


def loop_invariants(context: SearchContext) -> Iterator[Any]:
    if clauses := horn_clauses(context.problem):
        yield from by_horn_clauses(context, clauses)
