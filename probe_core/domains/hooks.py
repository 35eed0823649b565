"""The hooks through which the core asks its plugins. `Domain` implements them all."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pluggy
from attrs import frozen

from probe_core.domains.rendering import Rendering
from probe_core.problem.grammar import Grammar
from probe_core.problem.operators import InverseKernel, Kernel, Operator
from probe_core.problem.sorts import Expression, Sort
from probe_core.problem.terms import Literal, Term

INTERFACE = 1
"""The version of the plugin interface. It changes only if existing plugins would break."""

hookspec = pluggy.HookspecMarker("probe")
hookimpl = pluggy.HookimplMarker("probe")(trylast=True)  # earlier plugins are asked first


@frozen
class Request:
    """An operator as a problem uses it."""

    name: str
    indices: tuple[int, ...]
    sorts: tuple[Sort, ...]
    version: int
    """The version of SyGuS that the problem is written in."""
    sort_of: Callable[[Any], Sort | None]
    """The sort that a Python type stands for, in whichever plugin."""


@frozen
class Packing:
    """Kernels that hold 64 examples in a word, for problems that are Boolean throughout."""

    kernels: Mapping[str, Kernel]
    inverses: Mapping[str, tuple[InverseKernel, ...]]


@hookspec(firstresult=True)
def probe_sort(expression: Expression) -> Sort | None:
    """The sort that the expression names, if it is this plugin's."""


@hookspec(firstresult=True)
def probe_sort_of(annotation: Any) -> Sort | None:
    """The sort whose values have this Python type."""


@hookspec(firstresult=True)
def probe_literal(expression: Expression) -> Literal | None:
    """The value that the expression spells. Raises ValueError if it is ours but malformed."""


@hookspec(firstresult=True)
def probe_operator(request: Request) -> Operator | None:
    """The operator of that name for those argument sorts."""


@hookspec
def probe_default_operators(
    sorts: Sequence[Sort], tables: bool, sort_of: Callable[[Any], Sort | None]
) -> list[Operator] | None:
    """What this plugin adds to a default grammar over these sorts."""


@hookspec(firstresult=True)
def probe_packing(sorts: frozenset[Sort]) -> Packing | None:
    """A packed form for problems with only these sorts."""


@hookspec(firstresult=True)
def probe_solver(sorts: frozenset[Sort], context: Any) -> Any:
    """A Z3 solver, in that context, suited to formulas with only these sorts."""


@hookspec
def probe_rewrite(reference: Term, grammar: Grammar) -> Iterable[Term] | None:
    """Terms that mean the same as the reference and that the grammar may derive."""


@hookspec
def probe_rendering(language: str) -> Rendering | None:
    """How this plugin's sorts and operators are written in the language."""
