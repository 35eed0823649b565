"""One more answer to a problem that has been solved, as `check-synth-next` asks."""

from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing, suppress
from functools import partial
from math import inf

import numpy as np
from attrs import evolve

from probe_core.domains.strategy import Strategy
from probe_core.errors import OutOfTime
from probe_core.evaluator.meter import SECOND
from probe_core.problem.callees import callees, linked
from probe_core.problem.problem import Bodies, Function, Problem
from probe_core.problem.sorts import UNDEFINED
from probe_core.problem.terms import Literal, Term, evaluate
from probe_core.search.alternatives import Alternatives
from probe_core.search.budget import Budget
from probe_core.search.cegis import Cegis
from probe_core.search.events import Observer
from probe_core.search.options import Options
from probe_core.search.portfolio import Portfolio
from probe_core.search.variants import variants
from probe_core.solution.callees import with_account, with_body
from probe_core.solution.other_answers import is_pinned, other_inputs
from probe_core.solution.result import Result, Status
from probe_core.solution.solver import assessed
from probe_core.spec.clauses import Inputs, Unsolved
from probe_core.text.sygus import read_answer
from probe_core.verify.check import check
from probe_core.verify.vacuity import is_vacuous

Search = Generator[Bodies | None, None, None]
"""Yields checked answers, and None wherever another search may take a turn."""

_HEAD_START = SECOND // 5
"""The work for which only an answer that behaves otherwise will do."""
_MOST_WORK = 5 * SECOND
"""With no time limit. Seldom can it be proved that there is no other answer."""


def another(
    problem: Problem, responses: Sequence[str], options: Options, observer: Observer
) -> Result:
    """An answer that is none of the earlier ones. If one soon turns up, it behaves otherwise."""
    claims = (read_answer(response, problem) for response in responses)
    earlier = [claim for claim in claims if isinstance(claim, dict)]
    options, budget = evolve(options, search="auto", minimize=False), Budget(options, observer)
    solved = partial(Result, problem=problem, status="solved", strategy="size")
    status: Status = "unknown"
    reason = "no other answer was found"
    try:
        with np.errstate(all="ignore"):
            search = _of_last_function if callees(problem) else _in_turns
            with closing(search(problem, earlier, options, budget)) as found:
                fresh = (each for each in found if each and each not in earlier)
                bodies = next((b for b in fresh if str(solved(bodies=b)) not in responses), None)
            if bodies:
                result = solved(bodies=bodies, vacuous=is_vacuous(problem, bodies))
                return with_account(assessed(result), budget)
    except OutOfTime:
        status, reason = "timeout", f"{reason} before the time ran out"
    except MemoryError:
        status, reason = "memory", f"{reason} before the memory ran out"
    return with_account(Result(problem=problem, status=status, reason=reason), budget)


def _of_last_function(
    problem: Problem, earlier: Sequence[Bodies], options: Options, budget: Budget
) -> Search:
    """Where grammars call other functions, all keep their first bodies but one that none calls."""
    first, rest, name = earlier[0], problem, problem.functions[-1].name
    for function in problem.functions[:-1]:
        own = next(each for each in rest.functions if each.name == function.name)
        rest = with_body(rest, own, first[function.name])
    with closing(_in_turns(rest, [{name: e[name]} for e in earlier], options, budget)) as found:
        for bodies in found:
            whole = bodies and linked(problem, {**first, **bodies})
            is_right = whole and check(problem, whole, lambda: budget.spend(0)).kind == "right"
            yield whole if is_right else None


def _in_turns(
    problem: Problem, earlier: Sequence[Bodies], options: Options, budget: Budget
) -> Search:
    """The search that has had the least work goes next."""
    with ExitStack() as freeing:

        def start(problem: Problem) -> Cegis:
            cegis = Cegis(problem, options, budget, Observer(), pack=False)
            freeing.callback(cegis.evaluator.free)
            return cegis

        cegis = start(problem)
        work = {_written_otherwise(start(problem), earlier): _HEAD_START}
        if not is_pinned(cegis.specification):
            work[_behaving_otherwise(cegis, earlier)] = 0
            if any(rules.open for rules in cegis.rules):  # enumeration has only a few constants
                work[_solved(start(_unlike(problem, cegis, earlier)))] = 0
        for search in work:
            freeing.callback(search.close)
        while work and budget.work < (_MOST_WORK if options.timeout is None else inf):
            search, began = min(work, key=work.__getitem__), budget.work
            try:
                yield next(search)
                work[search] += budget.work - began
            except (StopIteration, Unsolved, RecursionError):
                del work[search]


def _behaving_otherwise(cegis: Cegis, earlier: Sequence[Bodies]) -> Search:
    functions = cegis.problem.functions
    if others := [(f, own) for f in functions if (own := _inputs(cegis, f))]:
        alternatives = Alternatives(cegis.problem, others, earlier[0])
        for bodies in earlier:
            alternatives.exclude(bodies)
        steps = Portfolio(cegis).steps([Strategy("size", alternatives.search)])
        with suppress(Unsolved), closing(steps):
            for _ in steps:
                yield from alternatives.rest()
                yield None
        yield from alternatives.rest()


def _inputs(cegis: Cegis, function: Function) -> list[Inputs]:
    return other_inputs(cegis.specification, function) if function.parameters else [()]


def _written_otherwise(cegis: Cegis, earlier: Sequence[Bodies]) -> Search:
    with closing(Portfolio(cegis).steps([Strategy("size", partial(variants, earlier))])) as steps:
        for _ in steps:
            answer, cegis.answer = cegis.answer, None
            yield answer


def _solved(cegis: Cegis) -> Search:
    with closing(Portfolio(cegis).steps()) as steps:
        while cegis.answer is None:
            yield next(steps)
    yield cegis.answer


def _unlike(problem: Problem, cegis: Cegis, earlier: Sequence[Bodies]) -> Problem:
    """With the constraint that, at one input, no earlier answer's outputs are given again."""
    plugins, constraints = problem.plugins, list(problem.constraints)
    inputs = ((f, _inputs(cegis, f)) for f in problem.functions)
    calls = [function.call(own[0]) for function, own in inputs if own]
    for bodies in earlier:
        outputs = ((call, evaluate(problem.instantiate(call, bodies), {})) for call in calls)
        same: list[Term] = [
            plugins.apply("=", call, Literal(output, call.sort))
            for call, output in outputs
            if output is not UNDEFINED
        ]
        constraints += [plugins.apply("not", plugins.conjunction(same))] if same else []
    return evolve(problem, constraints=tuple(constraints))
