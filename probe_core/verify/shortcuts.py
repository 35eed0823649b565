"""Claims that can be settled in less time than it takes to import Z3."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product

from probe_core.problem.operators import Operator
from probe_core.problem.sorts import UNDEFINED
from probe_core.problem.terms import Apply, Literal, Term, Variable, subterms

_TABLE_BITS = 1 << 28
"""The most that the truth tables of all sub-terms may hold together."""
_GATE_INPUTS = 6


def is_trivial(claim: Term, given: Sequence[Term]) -> bool:
    """Whether all that it says is that some terms, which are defined, equal themselves."""
    pending, seen = [claim], set()
    while pending:
        if (term := pending.pop()) in seen:
            continue
        seen.add(term)
        if not isinstance(term, Apply) or term.operator.domain != "bool":
            return False
        match term.operator.declared_as, term.arguments:
            case "and", parts:
                pending += parts
            case "=>", (_, conclusion):
                pending.append(conclusion)
            case "=", (left, right) if left == right:
                if left not in given and may_be_undefined(left):
                    return False
            case _:
                return False
    return True


def may_be_undefined(term: Term) -> bool:
    """Only an operator's Z3 translation tells that it is total."""
    operators = (node.operator for node in subterms(term) if isinstance(node, Apply))
    return any(operator.smt_defined or not operator.smt for operator in operators)


def truth_table(claim: Term, variables: Sequence[Variable], tick: Callable[[], None]) -> int | None:
    """Bit `row` is the claim's value when variable `i` is bit `i` of `row`.

    None unless the claim is Boolean throughout, defined everywhere and small enough.
    """
    nodes = list(subterms(claim))
    boolean = all(node.sort == claim.sort for node in (*nodes, *variables))
    if not boolean or len(nodes) << len(variables) > _TABLE_BITS:
        return None
    tables: dict[Term, int] = {}
    rows = 1
    for variable in variables:
        tables = {known: table | table << rows for known, table in tables.items()}
        tables[variable] = ((1 << rows) - 1) << rows
        rows *= 2
    everywhere = (1 << rows) - 1
    gates: dict[Operator, list[bool] | None] = {}
    for count, node in enumerate(nodes, 1):
        if count % 64 == 0:
            tick()
        if isinstance(node, Literal):
            tables[node] = everywhere if node.value else 0
        elif isinstance(node, Apply):
            if node.operator not in gates:
                gates[node.operator] = _outputs(node.operator)
            if (outputs := gates[node.operator]) is None:
                return None
            tables[node] = _select(outputs, [tables[a] for a in node.arguments], everywhere)
    return tables[claim]


def _outputs(gate: Operator) -> list[bool] | None:
    if len(gate.arguments) > _GATE_INPUTS:
        return None
    outputs = [gate(*inputs) for inputs in product((False, True), repeat=len(gate.arguments))]
    return None if UNDEFINED in outputs else outputs


def _select(outputs: Sequence[bool], inputs: Sequence[int], everywhere: int) -> int:
    """Shannon's expansion of a gate, over its inputs' tables."""
    if not inputs:
        return everywhere if outputs[0] else 0
    half = len(outputs) // 2
    low = _select(outputs[:half], inputs[1:], everywhere)
    high = _select(outputs[half:], inputs[1:], everywhere)
    return low ^ (inputs[0] & (low ^ high))
