"""Where a plugin ranks the answers: the rivals of one, and the inputs that would test it best."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import compress, islice
from random import Random
from statistics import median

from probe_core.problem.problem import Bodies, Function, Problem
from probe_core.problem.recursion import Recursion, TooManyCalls
from probe_core.problem.sorts import Value
from probe_core.problem.terms import Term
from probe_core.solution.next_example import are_possible
from probe_core.spec.clauses import Inputs
from probe_core.spec.coverage import as_written, serving, traced
from probe_core.verify.check import check
from probe_core.verify.self_calls import definition_of, tied

_NEAR = 1.5
"""A program that costs so little more than the answer is about as likely to be the right one."""
_MOST_RIVALS = 6
_LARGEST, _OF_A_SIZE, _READ = 14, 4, 60


def near_answers(problem: Problem, body: Term, others: Sequence[Bodies], cost: float) -> list[Term]:
    """Those of the others that cost about as little as the body. They may not be right."""
    (function,) = problem.functions
    near = (each for each in others if (problem.cost_of(each) or 0) <= cost + _NEAR)
    bodies = dict.fromkeys(tied(function, each[function.name]) for each in near)
    return [other for other in bodies if other != body]


def disputed(
    problem: Problem,
    body: Term,
    near: Sequence[Term],
    given: Sequence[Inputs],
    inputs: Sequence[Inputs],
) -> tuple[Inputs, bool]:
    """The most useful of the inputs, and whether another right program differs there.

    That is where the most of those differ; then where the body needs a part that the given inputs
    use least; and then the nearest in length to those.
    """
    (function,) = problem.functions
    lengths = partial(_length, function)
    inputs = sorted([*inputs, *_small(problem, given)], key=lengths)
    ours = _within_bound(function, body, inputs)
    differing, rivals = [0] * len(ours), 0
    for other in (other for other in near if rivals < _MOST_RIVALS):
        theirs = _within_bound(function, other, inputs[: len(ours)])
        places = [at for at, value in enumerate(theirs) if not body.sort.is_equal(value, ours[at])]
        if places and check(problem, {function.name: other}).kind == "right":
            rivals += 1
            differing = [count + (at in places) for at, count in enumerate(differing)]
    known, usual = _uses(function, body, given), median(map(lengths, given[:_READ]))

    def rank(at: int) -> tuple[int, float]:
        rarest = min(compress(known, _uses(function, body, [inputs[at]])))
        return rarest, abs(lengths(inputs[at]) - usual)

    most = max(differing, default=0)
    foremost = (at for at, count in enumerate(differing) if count == most)
    return inputs[min(foremost, key=rank, default=0)], rivals > 0


def _small(problem: Problem, given: Sequence[Inputs]) -> Iterator[Inputs]:
    """A few new inputs of each small size."""
    function, random = problem.functions[0], Random(0)
    sorts, known = [p.sort for p in function.parameters], set(map(function.call, given))
    for size in range(_LARGEST):
        shapes = problem.plugins.hooks(sorts).probe_shapes(sorts=sorts, size=size, random=random)
        rows = [
            tuple(row) for row in islice(shapes or (), _READ) if function.call(row) not in known
        ]
        chosen = random.sample(rows, min(len(rows), _OF_A_SIZE))
        yield from (row for row in chosen if are_possible(function, row, problem.plugins))


def _within_bound(function: Function, body: Term, inputs: Sequence[Inputs]) -> list[Value]:
    """Larger inputs than one that runs into the bound on calls would only take long to do so."""
    values, recursion = [], Recursion(definition_of(function, body))
    with suppress(TooManyCalls):
        for row in inputs:
            values.append(recursion.value(function.operator, *row))
    return values


def _uses(function: Function, body: Term, inputs: Sequence[Inputs]) -> list[int]:
    """For each part of the body, the calls that need it."""
    owners, values, _ = traced(function, body := as_written(function, body), inputs)
    return [len(served) for _, served in serving(body, values, len(owners))]


def _length(function: Function, inputs: Inputs) -> int:
    return sum(len(p.sort.show(value)) for p, value in zip(function.parameters, inputs))
