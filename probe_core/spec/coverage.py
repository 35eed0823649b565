"""Which parts of a program its examples use, in their own calls and in those that they lead to."""

from collections.abc import Iterator, Sequence

from probe_core.problem.problem import Function
from probe_core.problem.sorts import UNDEFINED
from probe_core.problem.terms import Term, is_operator
from probe_core.spec.clauses import Inputs
from probe_core.verify.interpreter import Column, trace

_MOST_CALLS, _DEEPEST = 2_000, 100


def traced(
    function: Function, body: Term, inputs: Sequence[Inputs]
) -> tuple[list[int], dict[Term, Column]]:
    """For each call, the position of the inputs that led to it; and each part's values on them.

    The body has no defined operator.
    """
    owners, values = list(range(len(inputs))), trace([body], function.parameters, inputs)
    latest, count = values, len(inputs)
    for _ in range(_DEEPEST if function.is_called_in(body) else 0):
        calls = [
            (owners[at - count], [latest[a][at] for a in term.arguments])
            for term, served in serving(body, latest, count)
            for at in (served if function.is_call(term) else ())
            if all(latest[a][at] is not UNDEFINED for a in term.arguments)
        ][:_MOST_CALLS]
        if not calls or len(owners) > len(inputs) + _MOST_CALLS:
            break
        owners += [owner for owner, _ in calls]
        latest, count = trace([body], function.parameters, [row for _, row in calls]), len(calls)
        values = {term: column + latest[term] for term, column in values.items()}
    return owners, values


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
