"""Algebraic datatypes and tuples for Probe."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import TYPE_CHECKING, Any

from probe_core.plugin import (
    Context,
    Domain,
    Expression,
    Function,
    Operator,
    Request,
    Sort,
    Strategy,
    Term,
)
from probe_datatypes import tuples
from probe_datatypes.cases import with_match
from probe_datatypes.declared import Declared
from probe_datatypes.generating import shapes
from probe_datatypes.matching import read_match
from probe_datatypes.operators import default_operators
from probe_datatypes.sorts import Datatype
from probe_datatypes.strategies import by_fields, constant
from probe_datatypes.syntax import read_declarations
from probe_datatypes.values import Data

if TYPE_CHECKING:  # a run that exports nothing need not import it
    from probe_core.plugin import Rendering

__all__ = ["Data", "domain"]

domain = Domain(tuples.PLUGIN, interface=1)
domain.parametric_sort("UnitTuple", lambda: tuples.tuple_sort())


@domain.hook
def probe_sort(expression: Expression, read_sort: Callable[..., Sort]) -> Sort | None:
    """`Tuple` by itself stays free, for a problem to declare."""
    match expression:
        case ("Tuple", *parts):
            return tuples.tuple_sort(*map(read_sort, parts))
    return None


@domain.hook
def probe_declare(command: Expression, read_sort: Callable[..., Sort]) -> Domain | None:
    if command[0] == "declare-classes" and len(command) > 1 and isinstance(command[1], list):
        from probe_datatypes.classes import declare_classes  # no file can spell a list

        return declare_classes(command[1:], read_sort)
    declarations = read_declarations(command)
    return Declared(declarations, read_sort) if declarations else None


@domain.hook
def probe_form(name: str) -> Any:
    return read_match if name == "match" else None


@domain.hook
def probe_operator_names() -> Sequence[str]:
    return tuples.NAMES


@domain.hook
def probe_operator(request: Request) -> Operator | None:
    return tuples.operator(request)


@domain.hook
def probe_default_operators(sorts: Sequence[Sort]) -> list[Operator]:
    return default_operators(sorts, domain.name)


@domain.hook
def probe_strategies() -> list[Strategy]:
    """Their answers are seldom bettered, so a smaller one is not waited for as long."""
    return [
        Strategy("constant", constant, patience=0.05),
        Strategy("fields", by_fields, 32, patience=0.05),
        Strategy("recursion", _recursion, 64),
    ]


def _recursion(context: Context) -> Iterator[Term | None]:
    (function, *others), problem = context.problem.functions, context.problem
    if _has_cases(function) and not (others or problem.may_miss):
        from probe_datatypes.recursion.strategy import recursion

        yield from recursion(context)


def _has_cases(function: Function) -> bool:
    """Whether it may call itself, and has a parameter to take apart."""
    return function.may_recurse and any(isinstance(p.sort, Datatype) for p in function.parameters)


@domain.hook
def probe_terminates(function: Function, body: Term) -> bool | None:
    from probe_datatypes.recursion.termination import terminates

    return terminates(function, body) or None


@domain.hook
def probe_induction(claim: Term, apply: Callable[..., Term]) -> Iterator[Term]:
    from probe_datatypes.recursion.induction import inductions

    return inductions(claim, apply)


@domain.hook
def probe_cost(function: Function, body: Term) -> float | None:
    if not _has_cases(function):
        return None
    from probe_datatypes.recursion.cost import cost_of

    return cost_of(function, body)


@domain.hook
def probe_show(function: Function, body: Term) -> str | None:
    return with_match(body, function.parameters) if function.may_recurse else None


@domain.hook
def probe_shapes(sorts: Sequence[Sort], size: int, random: Random) -> Any:
    has_shapes = any(isinstance(sort, Datatype) for sort in sorts)
    return shapes(sorts, size, random) if has_shapes and all(s.sample for s in sorts) else None


@domain.rendering("python")
def _() -> Rendering:
    from probe_datatypes.renderings import of_tuples

    return of_tuples()
