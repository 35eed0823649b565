"""Tests of a claim on all small values, where a recursive answer may be too hard to prove."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from random import Random
from typing import NamedTuple

from probe_core.problem.problem import Bodies, Plugins, Problem
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import Apply, Term, Variable, evaluate, inline, subterms, variables_in

_MOST_SHAPES, _LEAST_SIZE, _LARGEST = 400, 5, 24
_FILLINGS, _LEAST_TESTS = 3, 600
"""Each shape is filled with samples at least so many times, and more if there are few shapes."""


class Tests(NamedTuple):
    """What has been tried: every shape of up to so many constructors, in all variables together."""

    inputs: int
    size: int
    failed: dict[str, Value] | None = None


def is_testable(problem: Problem, bodies: Bodies) -> bool:
    """Whether tests may stand in for a proof: only the answer's own recursion excuses that."""
    own = (inline(bodies[f.name]) for f in problem.functions if f.may_recurse)
    if not any(isinstance(n, Apply) and n.operator.recursion for n in subterms(*own)):
        return False
    sorts = [v.sort for v in variables_in(*problem.constraints, *problem.assumptions)]
    shapes = problem.plugins.hooks(sorts).probe_shapes
    return shapes(sorts=sorts, size=1, random=Random(0)) is not None


def tested(
    claim: Term,
    regardless: Term,
    variables: Sequence[Variable],
    plugins: Plugins,
    tick: Callable[[], None],
) -> Tests | None:
    """They end where the claim has no value, as past the bound on calls. None if that is soon.

    Where `regardless` holds, so does the claim for any answer, and that is no test of this one.
    """
    sorts = [variable.sort for variable in variables]
    shapes = partial(plugins.hooks(sorts).probe_shapes, sorts=sorts, random=Random(0))
    counts: list[int] = []
    for size in range(_LARGEST + 1):
        count = sum(1 for _ in islice(shapes(size=size) or (), _MOST_SHAPES + 1))
        if sum(counts) + count > _MOST_SHAPES:
            break
        counts.append(count)
    fillings, passed = max(_FILLINGS, _LEAST_TESTS // max(1, sum(counts))), Tests(0, 0)
    for size in range(len(counts)):
        drawn = (row for _ in range(fillings) for row in shapes(size=size) or ())
        rows = list({tuple(map(Sort.key_of, sorts, row)): row for row in drawn}.values())
        count = 0
        for row in rows:
            tick()
            values = {variable.name: value for variable, value in zip(variables, row)}
            if evaluate(regardless, values) is True:
                continue
            count += 1
            if (holds := evaluate(claim, values)) is UNDEFINED:
                return passed if passed.size >= _LEAST_SIZE and passed.inputs else None
            if not holds:
                return passed._replace(failed=values)
        passed = Tests(passed.inputs + count, size)
    return passed if passed.inputs else None
