"""From a problem to several checked results."""

from collections.abc import Iterator
from contextlib import closing, suppress
from random import Random

import numpy as np
from attrs import evolve

from probe_core.domains.strategy import Strategy
from probe_core.errors import OutOfTime
from probe_core.problem.problem import Bodies, Function, Problem
from probe_core.search.alternatives import Alternatives
from probe_core.search.budget import Budget
from probe_core.search.cegis import Cegis
from probe_core.search.events import Observer
from probe_core.search.options import Options
from probe_core.search.portfolio import Portfolio
from probe_core.solution.next_example import new_inputs
from probe_core.solution.result import Result
from probe_core.solution.solver import assessed, solve_problem
from probe_core.spec.clauses import Inputs, Unsolved
from probe_core.spec.parts import as_parameters
from probe_core.spec.specification import Specification
from probe_core.verify.vacuity import is_vacuous

_TRIALS = 64


def results(problem: Problem, options: Options, observer: Observer | None) -> Iterator[Result]:
    """The answers, smallest first; or else the one result that says why there is none."""
    first = solve_problem(problem, options, observer)
    if first.status != "solved" or first.interrupted:
        yield first
        return
    left = options.timeout and max(0.0, options.timeout - first.seconds)
    budget = Budget(evolve(options, timeout=left), observer or Observer())
    answers = _answers(first, options, budget)
    while True:
        with np.errstate(all="ignore"):
            if (bodies := next(answers, None)) is None:
                return
            result = first if bodies is first.bodies else _result(first, bodies, budget)
        with budget.paused():
            yield result


def _answers(first: Result, options: Options, budget: Budget) -> Iterator[Bodies]:
    cegis = Cegis(first.problem, evolve(options, search="auto"), budget, Observer(), pack=False)
    specification, functions = cegis.specification, first.problem.functions
    others = [(f, own) for f in functions if (own := _other_inputs(specification, f))]
    alternatives = Alternatives(first.problem, others, first.bodies)
    if others and not _is_pinned(specification):
        steps = Portfolio(cegis).steps([Strategy("size", alternatives.search)])
        with suppress(Unsolved, OutOfTime, MemoryError), closing(budget.threads), closing(steps):
            for _ in steps:
                yield from alternatives.ready()
    yield from alternatives.rest()


def _other_inputs(specification: Specification, function: Function) -> list[Inputs]:
    """Near the examples and far from them. Random ones, if there are no plain examples."""
    plugins, parameters = specification.problem.plugins, function.parameters
    if len(specification.problem.functions) == 1 and specification.examples:
        given = [inputs for example in specification.examples for inputs in example.inputs]
        return new_inputs(function, plugins, given, nearness=0.5)
    random, samplers = Random(0), [p.sort.sample for p in parameters if p.sort.sample]
    count = 0 if len(samplers) < len(parameters) else _TRIALS // 2 if parameters else 1
    return [tuple(sample(random) for sample in samplers) for _ in range(count)]


def _is_pinned(specification: Specification) -> bool:
    """Whether the constraints leave one output for each input, as far as random ones tell."""
    parameters, trials = (
        specification.problem.functions[0].parameters,
        specification.trials[:_TRIALS],
    )
    calls = {call for clause in specification.clauses for call in clause.calls.values()}
    if len(calls) != 1 or len(as_parameters(calls.pop(), parameters)) < len(parameters):
        return False
    at = (specification.at(specification.named(values), None) for values in trials)
    return bool(trials) and all(any(each.output for each in examples) for examples in at)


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
