"""Algebraic datatypes and tuples for Probe."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from probe_core.plugin import Domain, Expression, Operator, Request, Sort, Strategy
from probe_datatypes import tuples
from probe_datatypes.declared import Declared
from probe_datatypes.matching import read_match
from probe_datatypes.operators import default_operators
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
    ]


@domain.rendering("python")
def _() -> Rendering:
    from probe_datatypes.renderings import of_tuples

    return of_tuples()
