"""Which parts of a program its examples use, in their own calls and in those that they lead to."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from probe_core.problem.problem import Function
from probe_core.problem.sorts import UNDEFINED
from probe_core.problem.terms import Term, inline, is_operator, subterms
from probe_core.spec.clauses import Inputs
from probe_core.verify.interpreter import Column, trace

_MOST_CALLS = 10_000
"""Past so many recursive calls, the tracing ends."""


class Trace(NamedTuple):
    owners: list[int]
    """For each call, the position of the inputs that led to it."""
    values: dict[Term, Column]
    """Of each part of the body, in each call."""
    is_whole: bool


def as_written(function: Function, body: Term) -> Term:
    """With its definitions written out, but for components: their cases are the user's own."""
    return body if function.components else inline(body)


def traced(function: Function, body: Term, inputs: Sequence[Inputs]) -> Trace:
    """For a body `as_written`. A recursive call that is made often is traced twice."""
    parts = list(subterms(body)) if function.components else [body]
    owners, latest = list(range(len(inputs))), trace(parts, function.parameters, inputs)
    if not function.is_called_in(body):
        return Trace(owners, latest, is_whole=True)
    values = {term: column[:] for term, column in latest.items()}
    count, made = len(inputs), Counter[Term]()
    while count and len(owners) <= len(inputs) + _MOST_CALLS:
        rows, callers = [], owners[-count:]
        for call, served in serving(body, latest, count):
            for at in served if function.is_call(call) else ():
                row = [latest[argument][at] for argument in call.arguments]
                if all(value is not UNDEFINED for value in row):
                    made[key := function.call(row)] += 1
                    if made[key] <= 2:
                        rows.append(row)
                        owners.append(callers[at])
        latest, count = trace(parts, function.parameters, rows), len(rows)
        for term, column in latest.items():
            values[term] += column
    return Trace(owners, values, not count)


def serving(
    body: Term, values: dict[Term, Column], count: int, least: int = 0
) -> Iterator[tuple[Term, Sequence[int]]]:
    """Each part, with the calls that need it. One that serves fewer than `least` is not entered."""
    pending: list[tuple[Term, Sequence[int]]] = [(body, range(count))]
    for term, served in pending:
        yield term, served
        if len(served) >= least and is_operator(term, "ite"):
            truths = values[term.arguments[0]]
            pending.append((term.arguments[0], served))
            for branch, truth in zip(term.arguments[1:], (True, False)):
                pending.append((branch, [at for at in served if truths[at] is truth]))
        elif len(served) >= least:
            pending += [(argument, served) for argument in term.arguments]
