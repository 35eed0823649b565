"""From a problem to a checked result."""

from contextlib import ExitStack, closing, suppress

import numpy as np
from attrs import evolve

from probe_core.errors import OutOfTime, deadline, warn
from probe_core.evaluator.encoding import StaleRows
from probe_core.evaluator.meter import SECOND
from probe_core.problem.callees import callees
from probe_core.problem.problem import Bodies, Problem
from probe_core.search.budget import Budget
from probe_core.search.cegis import Cegis, unproved
from probe_core.search.events import Observer, Partial
from probe_core.search.hints import programs
from probe_core.search.options import Options
from probe_core.search.pcfg import as_weights
from probe_core.search.portfolio import Portfolio
from probe_core.search.rules import rules_for
from probe_core.solution.assessment import assess, with_tests
from probe_core.solution.repair import joined, nearest
from probe_core.solution.result import Result, Status
from probe_core.spec.clauses import Contradiction, Infeasible, Unsolved
from probe_core.spec.parts import parts_of
from probe_core.spec.specification import Specification
from probe_core.verify.check import Claim
from probe_core.verify.recursion import bounds_reached
from probe_core.verify.testing import Tests, is_testable
from probe_core.verify.vacuity import is_vacuous, warn_of_vacuity

_FOR_RIVALS, _MOST_FOR_RIVALS = 1 / 20, SECOND / 20
"""The share of the search's work that goes to choosing the next example, and its limit."""

_FOR_VACUITY = 0.2
"""In seconds."""

_ALONE = 0.3 * SECOND
"""The work after which a task is worth several processes. By then all our strategies have begun."""


def solve_problem(problem: Problem, options: Options, observer: Observer | None = None) -> Result:
    observer = observer or Observer()
    budget = Budget(options, observer)
    parts = list(parts_of(problem))
    result = Result(problem=problem, status="solved")
    for part in parts:
        # Only the last part's answers are whole ones, and only it may use up the time.
        is_last = part is parts[-1]
        own = evolve(options, minimize=options.minimize and is_last)
        completing = _Completing(observer, result.bodies, is_last)
        # Most candidates divide by zero somewhere.
        with np.errstate(all="ignore"), ExitStack() as freeing:
            found = _solve(part, own, budget, completing, freeing)
            if is_last and observer.ends_process:
                freeing.pop_all()
        result = _joined(result, found)
        if found.status != "solved" or (found.interrupted and not is_last):
            status = "interrupted" if found.status == "solved" else found.status
            result = evolve(result, status=status, bodies={}, proved=False, tested=0)
            return evolve(result, tested_size=None, doubts=(), next_example=None, repair=None)
    return result if result.interrupted else _with_vacuity(result, budget)


def _with_vacuity(result: Result, budget: Budget) -> Result:
    """The search may have used up the time, so the question has a little of its own."""
    tick = deadline(max(budget.seconds_left, _FOR_VACUITY))
    try:
        result = evolve(result, vacuous=is_vacuous(result.problem, result.bodies, tick))
    except (OutOfTime, MemoryError):
        return result
    except KeyboardInterrupt:
        return evolve(result, interrupted=True)
    if result.vacuous:
        warn_of_vacuity(result.problem)
    return result


def _solve(
    problem: Problem, options: Options, budget: Budget, observer: Observer, freeing: ExitStack
) -> Result:
    """Nothing large is left to the garbage collector, which in a large program may never come."""
    is_recursive = any(function.has_recursive_grammar for function in problem.functions)
    if callees(problem):
        from probe_core.solution.callees import solve_with_callees

        found = solve_with_callees(problem, options, budget, observer)
        if found.status == "infeasible" and is_recursive:
            return evolve(
                found, status="unknown", reason="no program that does not call itself fits"
            )
        return assessed(found) if found.bodies else found
    portfolio = None
    status: Status = "solved"
    reason = advice = ""
    is_near = True
    try:
        cegis = Cegis(problem, options, budget, observer)
        portfolio, budget.report = Portfolio(cegis), cegis.report
        freeing.callback(cegis.evaluator.free)
        freeing.callback(budget.stop_reporting)
        if options.library and not portfolio.context.has_macros:
            names = ", ".join(function.name for function in problem.functions)
            warn(f"the grammar of {names} derives no entry of the library")
        _settle(portfolio)
    except Unsolved as cause:
        cause.__traceback__ = None  # its frames refer to it, and would keep the banks
        is_proof = isinstance(cause, Contradiction if is_recursive else Infeasible)
        status = "infeasible" if is_proof else "unknown"
        reason, advice, is_near = str(cause), cause.advice, not isinstance(cause, Contradiction)
    except RecursionError:
        status, reason = "unknown", "the programs of this grammar nest too deeply"
    except OutOfTime:
        status, reason = "timeout", "the time ran out"
    except MemoryError:
        status, reason = "memory", "the memory ran out"
    except KeyboardInterrupt:
        status, reason = "interrupted", "the search was interrupted"
    seconds = budget.seconds
    result = Result(
        problem=problem, status=status, reason=reason, advice=advice,
        interrupted=status == "interrupted", seconds=seconds, search_seconds=seconds,
        candidates=budget.candidates, banked=budget.banked,
    )  # fmt: skip
    if portfolio is None:
        return _with_unused(result)
    learned = portfolio.context.concluded()
    weights = {name: own for each in learned for name, own in as_weights(each).items()}
    result = evolve(result, weights=weights)
    broken = cegis.evaluator.plain.report(is_solved=cegis.answer is not None)
    if cegis.answer is not None:
        result = evolve(result, status="solved", reason="", advice="")
        result = evolve(result, bodies=cegis.answer, strategy=cegis.strategy)
        if not options.is_from_paper:
            repair = nearest(programs(problem, options.hints), cegis.answers)
            result = evolve(result, repair=repair)
        if problem.is_subproblem:
            return result
        work = 0 if result.interrupted else min(budget.work * _FOR_RIVALS, _MOST_FOR_RIVALS)
        if cegis.tests:
            return with_tests(result, cegis.tests)
        others = [*cegis.answers, *cegis.passed_over]
        return assess(result, cegis.specification, cegis.rules[0].grammar, work, observer, others)
    budget.lift()
    with suppress(StaleRows):
        result = evolve(result, closest=_closest(cegis) if is_near else None)
    nearly = unproved() if result.closest and result.closest.unproved else cegis.inexact
    if broken and is_near:
        reason = "; ".join([reason, *broken[:3]])
        result = evolve(result, reason=reason, advice="mend that operator")
    elif nearly and is_near and str(nearly) != reason:
        result = evolve(result, reason=f"{reason}; {nearly}", advice=nearly.advice)
    for bound in bounds_reached(problem, (rule.body for each in cegis.rules for rule in each)):
        result = evolve(result, reason=f"{result.reason}; {bound}")
    return evolve(_with_unused(result), seconds=budget.seconds)


def _settle(portfolio: Portfolio) -> None:
    options = portfolio.cegis.options
    may_fork = options.jobs > 1 and options.search == "auto"
    with closing(portfolio.steps()) as steps:
        while not portfolio.is_settled:
            if may_fork and portfolio.is_between_rounds and portfolio.work > _ALONE:
                from probe_core.search.lanes.merging import in_lanes

                may_fork = False
                in_lanes(portfolio, steps)
            else:
                next(steps)


def _with_unused(result: Result) -> Result:
    unused = result.problem.functions[0].unused
    return evolve(result, reason=f"{result.reason}; {unused}") if unused else result


def _closest(cegis: Cegis) -> Partial | None:
    from probe_core.solution.missed_constraints import closest_by_constraints

    if not (closest := cegis.closest).leader:
        return None
    verifier = cegis.verifier
    return closest.unproved(verifier) or closest_by_constraints(cegis) or closest.on(verifier.known)


def assessed(result: Result) -> Result:
    """For an answer that was taken from a search before it had ended."""
    whole = result
    for part in parts_of(result.problem):
        specification = Specification(part)
        grammar = rules_for(part.functions[0], specification).grammar
        if specification.clauses and is_testable(part, result.bodies):  # its proof is not at hand
            claim = Claim(part, specification.formulas)
            tests = claim.tested(result.bodies, part.plugins, lambda: None)
            whole = _joined(whole, with_tests(result, tests or Tests(0, 0)))
        else:
            whole = _joined(whole, assess(result, specification, grammar))
    return whole


def _joined(earlier: Result, later: Result) -> Result:
    """The results for two parts of a problem."""
    sizes = [each.tested_size for each in (earlier, later) if each.tested_size is not None]
    return evolve(
        later,
        problem=earlier.problem,
        bodies={**earlier.bodies, **later.bodies},
        weights={**earlier.weights, **later.weights},
        proved=later.proved and not earlier.tested and not sizes,
        tested_size=min(sizes, default=None),
        tested=earlier.tested + later.tested,
        doubts=(*earlier.doubts, *later.doubts),
        next_example=earlier.next_example or later.next_example,
        repair=joined(earlier.repair, later.repair),
    )


class _Completing(Observer):
    """Passes on what happens to one part of a problem, and an answer once it is whole."""

    def __init__(self, observer: Observer, settled: Bodies, is_last: bool) -> None:
        self.progress, self.cycle = observer.progress, observer.cycle  # type: ignore[method-assign]
        self._observer, self._settled, self._is_last = observer, settled, is_last

    def answered(self, bodies: Bodies, strategy: str) -> None:
        if self._is_last:
            self._observer.answered({**self._settled, **bodies}, strategy)
