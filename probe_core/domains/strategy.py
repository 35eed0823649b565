"""The one interface of every way of searching, Probe's own included."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from inspect import signature
from math import inf
from typing import Any, NamedTuple, Protocol

from attrs import field, frozen

from probe_core.problem.problem import Bodies, Problem
from probe_core.problem.sorts import Value
from probe_core.problem.terms import Term

SEARCHES = ("auto", "guided", "size", "height")
"""The values of `--search` that choose a portfolio. Any other is a strategy's name."""


class Wait(Enum):
    WAIT = "wait"


WAIT = Wait.WAIT
"""What a strategy yields to give up the rest of its turn."""


class NoAnswer(NamedTuple):
    """A strategy's claim that the problem is infeasible. It counts only once it is confirmed."""

    reason: str
    at: Sequence[Mapping[str, Value]] = ()
    """Values of the problem's variables at which the constraints contradict each other."""


class Part(NamedTuple):
    """Which of several processes' copies of a divisible strategy this one is."""

    number: int
    of: int

    def has(self, item: int) -> bool:
        """Of items that are numbered alike in all copies, each is some one copy's."""
        return item % self.of == self.number


WHOLE = Part(0, 1)


class Context(Protocol):
    """What a strategy sees of the search. `docs/strategies.md` describes each member."""

    problem: Problem
    options: Any
    verdict: Any
    seconds: float
    part: Part

    @property
    def examples(self) -> Sequence[tuple[tuple[Value, ...], Value]]: ...
    @property
    def size(self) -> float: ...
    @property
    def reference(self) -> Term | None: ...
    def apply(self, name: str, *arguments: Term) -> Term: ...
    def lookup(self, values: Sequence[Value], nonterminal: str | None = None) -> Term | None: ...
    def terms(self, nonterminal: str | None = None) -> Iterator[Term]: ...
    def partial_solutions(self) -> Iterator[Term]: ...
    def spend(self, seconds: float) -> None: ...
    def solve(
        self, problem: Problem, *, search: str = "auto", seconds: float = inf
    ) -> Generator[None, None, Bodies | None]: ...


def _names(given: str | Iterable[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


@frozen
class Strategy:
    """`search(context)` yields candidates, and None whenever another may take a turn.

    It may also yield `WAIT` or a `NoAnswer`. Results carry the `name`.
    """

    name: str
    search: Callable[[Any], Iterable[Any]]
    share: float | Callable[[Any], float] = 1.0
    """Its work, against 1 for enumeration by size. A function is asked before each turn."""
    searches: Sequence[str] = field(default=("auto",), kw_only=True, converter=_names)
    """The portfolios that it belongs to."""
    patience: float | Callable[[Any], float] = field(default=1.0, kw_only=True)
    """Once it has found an answer, the wait for a smaller one is multiplied by this."""
    start: float = field(default=0.0, kw_only=True)
    """The seconds of work that the other strategies get first."""
    divisible: bool | Callable[[Any], bool] = field(default=False, kw_only=True)
    """Whether several processes may run it, each doing what `context.part` says is its own."""

    def __attrs_post_init__(self) -> None:
        if fault := self._fault():
            raise ValueError(f"strategy {self.name} could never run: {fault}")

    def _fault(self) -> str | None:
        if not isinstance(self.name, str):
            return "its name must be a string"
        if not self.start < inf:
            return "its start must be a number of seconds"
        if unknown := set(self.searches) - {*SEARCHES, self.name}:
            return f"there is no search called {min(unknown)}; there are {', '.join(SEARCHES)}"
        if self.name in SEARCHES and not self.searches:
            return "it is in no portfolio, and its name is that of one"
        if not callable(self.share) and not 0 < self.share < inf:
            return "its share must be a positive number, or a function"
        if not callable(self.patience) and not self.patience >= 0:
            return "its patience must be a number that is not negative, or a function"
        try:
            with suppress(ValueError):  # some built-in functions have no signature
                signature(self.search).bind("context")
        except TypeError:
            return "its search must be a function of one argument, the context"
        return None
