"""Termination by the size-change principle (Lee, Jones and Ben-Amram, POPL 2001).

A function terminates if each endless sequence of its calls would take some value apart for ever.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from probe_core.plugin import Function, Term
from probe_datatypes.operators import constructed_by, selections
from probe_datatypes.recursion.guards import Guards, guarded_arguments, is_safe

_MOST_GRAPHS, _LARGEST = 2_000, 100_000


class Origin(NamedTuple):
    """A value is that of a parameter, or a proper part of it."""

    parameter: int
    is_part: bool


Graph = tuple[Origin | None, ...]
"""A size-change graph: for each argument of a call, where it comes from."""


def terminates(function: Function, body: Term) -> bool:
    if body.size > _LARGEST:
        return False
    graphs, pending = set[Graph](), list[tuple[Term, Guards]]([(body, {})])
    while pending:
        term, guards = pending.pop()
        if function.is_call(term):
            graphs.add(tuple(origin_of(a, function.parameters, guards) for a in term.arguments))
        pending += guarded_arguments(term, guards) if term.arguments else ()
    return all_end(graphs)


def origin_of(term: Term, parameters: Sequence[Term], guards: Guards) -> Origin | None:
    if (constructor := constructed_by(term)) and term.arguments:
        # It may only put together again what a `match` has taken apart.
        first, fields = term.arguments[0], list(term.arguments)
        if is_safe(first, guards) and fields == selections(first.arguments[0], constructor):
            term = first.arguments[0]
    is_part = False
    while is_safe(term, guards):
        term, is_part = term.arguments[0], True
    return Origin(parameters.index(term), is_part) if term in parameters else None


def all_end(graphs: Iterable[Graph]) -> bool:
    """Whether no endless sequence of these calls is possible."""
    calls = list(graphs)
    paths, seen = calls[:], set(calls)
    for path in paths:
        if _then(path, path) == path and all(o != (at, True) for at, o in enumerate(path)):
            return False
        longer = {_then(path, call) for call in calls} - seen
        seen |= longer
        paths += longer
        if len(paths) > _MOST_GRAPHS:
            return False
    return True


def _then(first: Graph, second: Graph) -> Graph:
    pairs = ((origin, origin and first[origin.parameter]) for origin in second)
    return tuple(
        Origin(early.parameter, early.is_part or late.is_part) if early and late else None
        for late, early in pairs
    )
