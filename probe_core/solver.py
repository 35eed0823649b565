"""From a problem to a checked result."""

from contextlib import suppress

from attrs import evolve

from probe_core.evaluator.encoding import StaleRows
from probe_core.evaluator.meter import SECOND
from probe_core.problem.grammar import Grammar
from probe_core.problem.problem import Bodies, Problem
from probe_core.search.budget import Budget, OutOfTime
from probe_core.search.cegis import Cegis, evaluator_for
from probe_core.search.context import SearchContext
from probe_core.search.events import Observer
from probe_core.search.options import Options
from probe_core.search.pcfg import as_weights
from probe_core.search.portfolio import Portfolio
from probe_core.search.rivals import rivals
from probe_core.search.rules import rules_for
from probe_core.solution.doubts import signs
from probe_core.solution.next_example import most_disputed, new_inputs
from probe_core.solution.result import Result, Status
from probe_core.spec.clauses import Contradiction, Infeasible, Unsolved
from probe_core.spec.parts import parts_of
from probe_core.spec.specification import Specification

_FOR_RIVALS, _LEAST_FOR_RIVALS, _MOST_FOR_RIVALS = 1 / 20, SECOND / 200, SECOND / 20
"""The share of the search's work that goes to choosing the next example, and its limits."""
_LARGEST_WITH_RIVALS = 60


def solve_problem(problem: Problem, options: Options, observer: Observer | None = None) -> Result:
    observer = observer or Observer()
    budget = Budget(options, observer)
    parts = list(parts_of(problem))
    result = Result(problem=problem, status="solved")
    for part in parts:
        # Only the last part's answers are whole ones, and only it may use up the time.
        is_last = part is parts[-1]
        own = evolve(options, minimize=options.minimize and is_last)
        found = _solve(part, own, budget, _Completing(observer, result.bodies, is_last))
        bodies = {**result.bodies, **found.bodies} if found.status == "solved" else {}
        weights = {**result.weights, **found.weights}
        doubts = (*result.doubts, *found.doubts) if bodies else ()
        next_example = (result.next_example or found.next_example) if bodies else None
        result = evolve(found, problem=problem, bodies=bodies, weights=weights)
        result = evolve(result, doubts=doubts, next_example=next_example)
        if found.status != "solved" or found.interrupted:
            if found.status == "solved" and not is_last:
                result = evolve(result, status="interrupted", bodies={}, doubts=())
            break
    return result


def _solve(problem: Problem, options: Options, budget: Budget, observer: Observer) -> Result:
    context = evaluator = None
    status: Status = "solved"
    reason = advice = ""
    is_near = True
    try:
        specification = Specification(problem)
        rules = [rules_for(function, specification, options) for function in problem.functions]
        evaluator = evaluator_for(specification, rules, budget)
        while True:
            with suppress(StaleRows):
                cegis = Cegis(specification, rules, evaluator, options, budget, observer)
                budget.report = cegis.report
                if context:
                    cegis.answer, cegis.strategy = context.cegis.answer, context.cegis.strategy
                context = SearchContext(cegis)
                Portfolio(context).search()
                break
    except Unsolved as cause:
        status = "infeasible" if isinstance(cause, Infeasible) else "unknown"
        reason, advice, is_near = str(cause), cause.advice, not isinstance(cause, Contradiction)
    except RecursionError:
        status, reason = "unknown", "the programs of this grammar nest too deeply"
    except OutOfTime:
        status, reason = "timeout", "the time ran out"
    except MemoryError:
        status, reason = "memory", "the memory ran out"
    except KeyboardInterrupt:
        status, reason = "interrupted", "the search was interrupted"
    finally:
        budget.threads.close()
    seconds = budget.seconds
    result = Result(
        problem=problem, status=status, reason=reason, advice=advice,
        interrupted=status == "interrupted", seconds=seconds, search_seconds=seconds,
        candidates=budget.candidates, banked=budget.banked,
    )  # fmt: skip
    if context is None or evaluator is None:
        return result
    weights = {name: own for each in context.learned for name, own in as_weights(each).items()}
    cegis, result = context.cegis, evolve(result, weights=weights)
    broken = evaluator.plain.report(is_solved=cegis.answer is not None)
    if cegis.answer is not None:
        result = evolve(result, status="solved", reason="", advice="")
        result = evolve(result, bodies=cegis.answer, strategy=cegis.strategy)
        if options.is_grammar_ours:
            return result
        work = 0 if result.interrupted else min(budget.work * _FOR_RIVALS, _MOST_FOR_RIVALS)
        return _doubted(result, cegis.specification, cegis.rules[0].grammar, work, observer)
    if broken and is_near:
        result = evolve(result, reason="; ".join([reason, *broken]), advice="mend that operator")
    elif status == "timeout" and (unproved := cegis.unproved):
        result = evolve(result, reason=f"{reason}; {unproved}", advice=unproved.advice)
    budget.lift()
    with suppress(StaleRows):
        result = evolve(result, closest=cegis.closest.on(cegis.verifier.known) if is_near else None)
    return evolve(result, seconds=budget.seconds)


def doubts_of(result: Result) -> tuple[str, ...]:
    """For an answer that was taken from a search before it had ended."""
    found: list[str] = []
    for part in parts_of(result.problem):
        specification = Specification(part)
        grammar = rules_for(part.functions[0], specification).grammar
        found += _doubted(result, specification, grammar).doubts
    return tuple(found)


def _doubted(
    result: Result,
    specification: Specification,
    grammar: Grammar,
    work: float = 0,
    observer: Observer | None = None,
) -> Result:
    """With its doubts. The `work` goes to finding where programs that fit as well disagree."""
    problem, (function, *others) = specification.problem, specification.problem.functions
    examples = [(e.inputs[0], e.output.value) for e in specification.examples if e.output]
    if specification.clauses or others or not examples:
        return result
    body, given = result.bodies[function.name], [inputs for inputs, _ in examples]
    found = signs(function, grammar, body, examples)
    doubts = found.doubts([f"{function.call(given[at])!s:.100}" for at in found.singled_out])
    if not doubts or not (inputs := new_inputs(problem, given, found.singled_out)):
        return result  # examples that leave out no input are a proof
    programs = [body]
    if work > _LEAST_FOR_RIVALS and body.size < _LARGEST_WITH_RIVALS:
        with suppress(KeyboardInterrupt, MemoryError):
            programs = rivals(problem, body, inputs, observer, work)
    chosen = zip(function.parameters, most_disputed(programs, function.parameters, inputs))
    return evolve(result, doubts=doubts, next_example={p.name: value for p, value in chosen})


class _Completing(Observer):
    """Passes on what happens to one part of a problem, and an answer once it is whole."""

    def __init__(self, observer: Observer, settled: Bodies, is_last: bool) -> None:
        self.progress, self.cycle = observer.progress, observer.cycle  # type: ignore[method-assign]
        self._observer, self._settled, self._is_last = observer, settled, is_last

    def answered(self, bodies: Bodies, strategy: str) -> None:
        if self._is_last:
            self._observer.answered({**self._settled, **bodies}, strategy)
