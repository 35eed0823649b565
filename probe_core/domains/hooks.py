"""The hooks through which the core asks its plugins, and the values that they exchange."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence, Set
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple

import pluggy

from probe_core.domains.strategy import Strategy
from probe_core.problem.extras import InverseKernel, Kernel
from probe_core.problem.grammar import Grammar
from probe_core.problem.problem import Function, Problem
from probe_core.problem.sorts import Expression, Sort, Value
from probe_core.problem.terms import Literal, Operator, Term

if TYPE_CHECKING:
    import click

INTERFACE = 1
"""The version of the plugin interface. It changes only if existing plugins would break."""

AskZ3 = Callable[[Term], bool | Mapping[str, Value] | None]

Emitter = Callable[[Any, Callable[[str], None]], str]
"""From a result, and a function that tells the user a remark, to the text that is printed."""

Reading = Generator[tuple[Expression, Mapping[str, Term]], Term, Term]
"""It yields each part that is a term, with the names that are bound there, and gets that term."""

hookspec = pluggy.HookspecMarker("probe")
hookimpl = pluggy.HookimplMarker("probe")


class Request(NamedTuple):
    """An operator as a problem uses it."""

    name: str
    indices: tuple[int, ...]
    sorts: tuple[Sort, ...]
    version: int
    """The version of SyGuS that the problem is written in."""
    sort_of: Callable[[Any], Sort | None]
    """The sort that a Python type stands for, in whichever plugin."""
    sort: Sort | None = None
    """That of its result, if the problem states it: `(as nil (List Int))`."""


class UnknownSort(ValueError):
    """Its one argument is the expression that no plugin knows."""


class Packing(NamedTuple):
    """Kernels that hold 64 examples in a word, for problems that are Boolean throughout."""

    kernels: Mapping[str, Kernel]
    inverses: Mapping[str, tuple[InverseKernel, ...]]


@hookspec(firstresult=True)
def probe_sort(expression: Expression, read_sort: Callable[..., Sort]) -> Sort | None:
    """The sort that the expression names, if it is this plugin's. `read_sort` reads its parts."""


@hookspec(firstresult=True)
def probe_declare(command: Expression, read_sort: Callable[..., Sort]) -> Any:
    """If the command is this plugin's: a `Domain` with what it declares, for this problem alone.

    It is called again, in any process, to restore a pickled problem.
    """


@hookspec(firstresult=True)
def probe_form(name: str) -> Callable[[Expression, Callable[..., Term]], Reading] | None:
    """What reads a term that begins with this name, and is no application: `read(term, apply)`."""


@hookspec(firstresult=True)
def probe_convert(term: Term, apply: Callable[..., Term]) -> Term | None:
    """What the term stands for in a place where its own sort does not fit."""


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
def probe_operator_names() -> Iterable[str] | None:
    """Every name that `probe_operator` answers to."""


@hookspec
def probe_default_operators(
    sorts: Sequence[Sort], tables: bool, logic: str | None, sort_of: Callable[[Any], Sort | None]
) -> Sequence[Operator | Term] | None:
    """What this plugin adds to a default grammar over these sorts, in the problem's logic.

    A term is an application whose holes have their sorts' names, as in `(* (Constant Real) Real)`.
    """


@hookspec(firstresult=True)
def probe_outside_logic(term: Term, logic: str, in_play: Set[str]) -> Term | None:
    """A part of the term that this plugin knows the logic not to allow.

    The term has no defined operator, and a hole in it stands for any term. `in_play` names the
    plugins that own the sorts of the problem's functions and variables, or that the user gave.
    """


@hookspec(firstresult=True)
def probe_packing(sorts: frozenset[Sort]) -> Packing | None:
    """A packed form for problems with only these sorts."""


@hookspec
def probe_strategies() -> Iterable[Strategy] | None:
    """This plugin's ways of searching."""


@hookspec(firstresult=True)
def probe_prove(
    claim: Term, tick: Callable[[], None], ask_z3: AskZ3, apply: Callable[..., Term]
) -> bool | Mapping[str, Value] | None:
    """True if the claim is defined and true everywhere; values at which it is not; or None.

    Long work calls `tick`, which raises when the time is up. `ask_z3` answers in the same way of
    another claim, with a limited effort; `apply(name, *arguments)` builds its terms.
    """


@hookspec(firstresult=True)
def probe_unreachable(
    function: Function, examples: Sequence[tuple[Sequence[Value], Value]]
) -> tuple[int, str] | None:
    """The position of an example whose output no program of the function's grammar gives, and why.

    It is believed, as a prover is.
    """


@hookspec
def probe_induction(claim: Term, apply: Callable[..., Term]) -> Iterable[Term] | None:
    """Other claims, each of which implies this one by induction. Z3 is asked to prove them."""


@hookspec(firstresult=True)
def probe_shapes(
    sorts: Sequence[Sort], size: int, random: Random
) -> Iterable[Sequence[Value]] | None:
    """Values of these sorts, once in each shape of so many constructors. The rest is sampled."""


@hookspec(firstresult=True)
def probe_terminates(function: Function, body: Term) -> bool | None:
    """True if the body's calls of its own function end on every input. It has no definitions."""


@hookspec(firstresult=True)
def probe_cost(function: Function, body: Term) -> float | None:
    """What ranks answers in place of their size: for all of a function's bodies, or for none."""


@hookspec(firstresult=True)
def probe_show(function: Function, body: Term) -> str | None:
    """An answer's text with this plugin's forms in it, where no grammar fixes its spelling."""


@hookspec(firstresult=True)
def probe_solver(sorts: frozenset[Sort], context: Any) -> Any:
    """A Z3 solver, in that context, suited to formulas with only these sorts."""


@hookspec
def probe_rewrite(reference: Term, grammar: Grammar) -> Iterable[Term] | None:
    """Terms that mean the same as the reference and that the grammar may derive."""


@hookspec
def probe_commands() -> Iterable[click.Command] | None:
    """Further subcommands of `probe`."""


@hookspec(firstresult=True)
def probe_emitter(problem: Problem, language: str) -> Emitter | None:
    """What writes the problem's answer for `--emit`. Raises ProbeError if nothing could."""


@hookspec
def probe_addhooks() -> object:
    """A module or class whose `hookspec` functions are further hooks, for other plugins."""
