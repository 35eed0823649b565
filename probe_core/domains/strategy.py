"""The one interface of every way of searching, Probe's own included."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from math import inf
from typing import Any, Protocol

from attrs import field, frozen, validators

from probe_core.problem.problem import Problem
from probe_core.problem.sorts import Value
from probe_core.problem.terms import Term

BUILT_IN = "search"
"""The plugin that brings Probe's own strategies."""


class Wait(Enum):
    WAIT = "wait"


WAIT = Wait.WAIT
"""What a strategy yields to give up the rest of its turn."""


@frozen
class NoAnswer:
    """A strategy's claim that the problem is infeasible. It counts only once it is confirmed."""

    reason: str
    at: Sequence[Mapping[str, Value]] = ()
    """Values of the problem's variables at which the constraints contradict each other."""


class Context(Protocol):
    """What a strategy sees of the search."""

    @property
    def problem(self) -> Problem: ...

    @property
    def examples(self) -> Sequence[tuple[tuple[Value, ...], Value]]:
        """Inputs with their one right output. Counterexamples join at the end."""

    @property
    def size(self) -> float:
        """Of the best answer so far; infinite while there is none."""

    @property
    def reference(self) -> Term | None:
        """What the one function must equal, over its parameters and with no `define-fun` left."""

    def apply(self, name: str, *arguments: Term) -> Term:
        """The operator of that name, applied."""

    def lookup(self, values: Sequence[Value], nonterminal: str | None = None) -> Term | None:
        """A banked program that gives these values, one for each of `examples`."""

    def spend(self, seconds: float) -> None:
        """Reports work, estimated from a count and never read off a clock."""


@frozen
class Strategy:
    """`search(context)` yields candidates, and None whenever another may take a turn.

    It may also yield `WAIT` or a `NoAnswer`. Results carry the `name`.
    """

    name: str = field(validator=validators.instance_of(str))
    search: Callable[[Any], Iterable[Any]]
    share: float = field(default=1.0, validator=[validators.gt(0.0), validators.lt(inf)])
    """Its work, against 1 for enumeration by size."""
    searches: Sequence[str] = field(default=("auto",), kw_only=True)
    """The values of `--search` under which it runs."""
    patience: float = field(default=1.0, kw_only=True, validator=validators.ge(0.0))
    """Once it has found an answer, the wait for a smaller one is multiplied by this."""
