"""Strategies that deduce an answer from a logical specification, with Z3's help.

Their modules are imported only for a problem that they may serve: others need not wait for that.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from probe_core.plugin import Context, Literal, Strategy, Term, hookimpl, operator_name, subterms

_NARROW = 12
_NUMBERS = ("int", "reals")


@hookimpl
def probe_strategies() -> list[Strategy]:
    """A deduced answer is already simplified, so a smaller one is not waited for as long."""
    return [
        Strategy("instantiation", partial(_instances, is_arithmetic=True), 10, patience=0.05),
        # It seldom beats enumeration, which therefore gets the first round.
        Strategy("substitution", partial(_instances, is_arithmetic=False), 2, start=0.05),
        Strategy("invariants", _invariants, _horn_share, patience=_horn_patience),
        Strategy("linear", _linear, 8),
    ]


@hookimpl
def probe_prove(claim: Term, tick: Callable[[], None]) -> bool | Mapping[str, int] | None:
    products = (n for n in subterms(claim) if "*" in (operator_name(n, d) for d in _NUMBERS))
    if all(Literal in map(type, node.arguments) for node in products):
        return None
    from probe_core.builtin.deduction.products import prove

    return prove(claim, tick)


def _is_wide(context: Context) -> bool:
    """Enumeration seldom finds or betters an answer that has many parameters to choose from."""
    return sum(len(function.parameters) for function in context.problem.functions) > _NARROW


def _horn_share(context: Context) -> float:
    if any(variable.sort.parts for variable in context.problem.variables):
        return 6  # arrays and datatypes, where Spacer is weaker
    return 500 if _is_wide(context) else 24


def _horn_patience(context: Context) -> float:
    return 0.1 if _is_wide(context) else 1


def _instances(context: Context, *, is_arithmetic: bool) -> Iterator[Any]:
    problem = context.problem
    if problem.variables or not any(function.parameters for function in problem.functions):
        from probe_core.builtin.deduction.instantiation import by_instantiation

        yield from by_instantiation(context, is_arithmetic=is_arithmetic)


def _invariants(context: Context) -> Iterator[Any]:
    if context.problem.variables:
        from probe_core.builtin.deduction.invariants import by_horn_clauses

        yield from by_horn_clauses(context)


def _linear(context: Context) -> Iterator[Any]:
    problem = context.problem
    if all(function.sort.name == "Real" for function in problem.functions):
        from probe_core.builtin.deduction.templates import by_linear_templates

        yield from by_linear_templates(context)
