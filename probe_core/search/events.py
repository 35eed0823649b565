"""What a search tells of itself while it runs."""

from collections.abc import Mapping
from typing import NamedTuple

from probe_core.problem.problem import Bodies
from probe_core.problem.sorts import Value
from probe_core.problem.terms import Term


class Miss(NamedTuple):
    """An example that a program gets wrong."""

    inputs: Mapping[str, Value]
    expected: Value | None
    """None when the specification is a relation, and so has no one right output."""
    actual: Value | None


class Partial(NamedTuple):
    """A program that satisfies some of the examples."""

    bodies: Bodies
    satisfied: int
    examples: int
    misses: tuple[Miss, ...] = ()
    """Filled in only for a result's closest program."""
    missed_constraints: tuple[Term, ...] = ()
    """If there are any, `satisfied` and `examples` count constraints."""
    unproved: bool = False
    """It passes every test, but has been neither proved nor refuted."""


class Progress(NamedTuple):
    level: int
    banked: int
    candidates: int
    seconds: float
    best: Partial | None


class Cycle(NamedTuple):
    """One round of learning."""

    level: int
    selected: tuple[Partial, ...]
    costs: Mapping[str, tuple[int, int]]
    """For each production whose cost moved, by its text: the cost before and after."""


class Observer:
    """Override any of these to follow a search."""

    ends_process = False
    """The process exits after the search, which then skips freeing its values: 0.2 s a gigabyte."""

    def compiling(self) -> None:
        """A kernel is about to be compiled, which happens once on each machine."""

    def compiled(self, seconds: float) -> None:
        """One kernel took this long to compile; the time limit has moved by as much."""

    def progress(self, progress: Progress) -> None:
        """Called about ten times a second."""

    def cycle(self, cycle: Cycle) -> None:
        """Called when partial solutions have been selected."""

    def answered(self, bodies: Bodies, strategy: str) -> None:
        """Called with each checked answer. A later one is smaller, or has rounder constants."""
