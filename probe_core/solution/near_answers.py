"""Where a plugin ranks the answers: the rivals of one, and the inputs that would test it best."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress

from probe_core.problem.problem import Bodies, Function, Problem
from probe_core.problem.recursion import Recursion, TooManyCalls
from probe_core.problem.sorts import Value
from probe_core.problem.terms import Term, inline
from probe_core.spec.clauses import Inputs
from probe_core.spec.coverage import serving, traced
from probe_core.verify.check import check
from probe_core.verify.self_calls import definition_of, tied

_NEAR = 1.5
"""A program that costs so little more than the answer is about as likely to be the right one."""
_MOST_RIVALS = 6


def near_answers(problem: Problem, others: Sequence[Bodies], cost: float) -> list[Term]:
    (function,) = problem.functions
    near = (each for each in others if (problem.cost_of(each) or 0) <= cost + _NEAR)
    return list(dict.fromkeys(tied(function, each[function.name]) for each in near))


def disputed(
    problem: Problem,
    body: Term,
    near: Sequence[Term],
    given: Sequence[Inputs],
    inputs: Sequence[Inputs],
) -> tuple[Inputs, bool]:
    """The most useful of the inputs, and whether another right program differs there.

    That is where the most of those differ; then where the body needs a part that the given inputs
    use least; and then the shortest.
    """
    (function,) = problem.functions
    inputs = sorted(inputs, key=lambda row: sum(map(len, _texts(function, row))))
    ours = _within_bound(function, body, inputs)
    differing, rivals = [0] * len(ours), 0
    for other in (other for other in near if other != body and rivals < _MOST_RIVALS):
        theirs = _within_bound(function, other, inputs[: len(ours)])
        places = [at for at, value in enumerate(theirs) if not body.sort.is_equal(value, ours[at])]
        if places and check(problem, {function.name: other}).kind == "right":
            rivals += 1
            differing = [count + (at in places) for at, count in enumerate(differing)]
    known = _uses(function, body, given)

    def rank(at: int) -> tuple[int, int]:
        return -differing[at], min(compress(known, _uses(function, body, [inputs[at]])))

    return inputs[min(range(len(ours)), key=rank, default=0)], rivals > 0


def _within_bound(function: Function, body: Term, inputs: Sequence[Inputs]) -> list[Value]:
    """Larger inputs than one that runs into the bound on calls would only take long to do so."""
    values, recursion = [], Recursion(definition_of(function, body))
    with suppress(TooManyCalls):
        for row in inputs:
            values.append(recursion.value(function.operator, *row))
    return values


def _uses(function: Function, body: Term, inputs: Sequence[Inputs]) -> list[int]:
    """For each part of the body, the calls that need it."""
    owners, values, _ = traced(function, body := inline(body), inputs)
    return [len(served) for _, served in serving(body, values, len(owners))]


def _texts(function: Function, inputs: Inputs) -> Iterator[str]:
    return (parameter.sort.show(value) for parameter, value in zip(function.parameters, inputs))
