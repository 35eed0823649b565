"""The answers that follow a first one."""

from collections.abc import Iterator
from contextlib import closing, suppress
from random import Random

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
from probe_core.spec.clauses import Inputs, Unsolved
from probe_core.spec.parts import as_parameters
from probe_core.spec.specification import Specification

_TRIALS = 64


def other_answers(
    problem: Problem, first: Bodies, options: Options, budget: Budget
) -> Iterator[Bodies | None]:
    """With the first among them, smallest first. None is a step at which the search may stop."""
    cegis = Cegis(problem, evolve(options, search="auto"), budget, Observer(), pack=False)
    specification, functions = cegis.specification, problem.functions
    others = [(f, own) for f in functions if (own := other_inputs(specification, f))]
    alternatives = Alternatives(problem, others, first)
    if others and not is_pinned(specification):
        steps = Portfolio(cegis).steps([Strategy("size", alternatives.search)])
        with suppress(Unsolved, OutOfTime, MemoryError), closing(steps):
            for _ in steps:
                yield from (*alternatives.ready(), None)
    yield from alternatives.rest()


def other_inputs(specification: Specification, function: Function) -> list[Inputs]:
    """Near the examples and far from them. Random ones, if there are no plain examples."""
    plugins, parameters = specification.problem.plugins, function.parameters
    if len(specification.problem.functions) == 1 and specification.examples:
        given = [inputs for example in specification.examples for inputs in example.inputs]
        return new_inputs(function, plugins, given, nearness=0.5)
    random, samplers = Random(0), [p.sort.sample for p in parameters if p.sort.sample]
    count = 0 if len(samplers) < len(parameters) else _TRIALS // 2 if parameters else 1
    return [tuple(sample(random) for sample in samplers) for _ in range(count)]


def is_pinned(specification: Specification) -> bool:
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
