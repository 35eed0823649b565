"""From a problem to several checked results."""

from collections.abc import Iterator

import numpy as np
from attrs import evolve

from probe_core.errors import warn
from probe_core.problem.callees import callees
from probe_core.problem.problem import Bodies, Problem
from probe_core.search.budget import Budget
from probe_core.search.events import Observer
from probe_core.search.options import Options
from probe_core.solution.other_answers import other_answers
from probe_core.solution.result import Result
from probe_core.solution.solver import assessed, solve_problem
from probe_core.verify.vacuity import is_vacuous


def results(problem: Problem, options: Options, observer: Observer | None) -> Iterator[Result]:
    """The answers, smallest first; or else the one result that says why there is none."""
    first = solve_problem(problem, options, observer)
    if first.status != "solved" or first.interrupted:
        yield first
        return
    if callees(problem) or any(f.is_called_in(first.bodies[f.name]) for f in problem.functions):
        yield first
        warn("only one answer is given where a program calls a function to synthesize")
        return
    left = options.timeout and max(0.0, options.timeout - first.seconds)
    budget = Budget(evolve(options, timeout=left), observer or Observer())
    answers = filter(None, other_answers(problem, first.bodies, options, budget))
    while True:
        with np.errstate(all="ignore"):
            if (bodies := next(answers, None)) is None:
                return
            result = first if bodies is first.bodies else _result(first, bodies, budget)
        with budget.paused():
            yield result


def _result(first: Result, bodies: Bodies, budget: Budget) -> Result:
    seconds = first.seconds + budget.seconds
    return assessed(
        Result(
            problem=first.problem, status="solved", bodies=bodies, strategy="size",
            vacuous=is_vacuous(first.problem, bodies),
            weights=first.weights, seconds=seconds, search_seconds=seconds,
            candidates=first.candidates + budget.candidates, banked=first.banked + budget.banked,
        )
    )  # fmt: skip
