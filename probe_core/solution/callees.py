"""Solving a problem in which the grammar of `f` calls `g`, another function to synthesize.

A body for either leaves a problem with one function fewer. So the search tries answers for `g`,
which suits a small `g`, and programs for `f`, which suits a small `f`. What is left may have no
answer and no end, so each try has a quota of work, and is repeated later with a larger one.
"""

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import count
from typing import TypeVar

from attrs import Factory, define, evolve

from probe_core.errors import OutOfTime, deadline, warn
from probe_core.evaluator.meter import SECOND, UNMETERED_STEP
from probe_core.problem.callees import as_operator, callees, linked, with_calls, with_operators
from probe_core.problem.grammar import Production
from probe_core.problem.problem import Bodies, Function, Problem, size_of
from probe_core.problem.terms import Term, inline, may_be_undefined
from probe_core.search.budget import Budget
from probe_core.search.cegis import Cegis, GaveUp
from probe_core.search.events import Observer, Progress
from probe_core.search.options import Options
from probe_core.search.portfolio import Portfolio
from probe_core.search.programs import is_finite, programs_of
from probe_core.solution.other_answers import other_answers
from probe_core.solution.result import Result, Status
from probe_core.spec.clauses import Infeasible, Unsolved, conjuncts
from probe_core.spec.parts import called, is_determined, parts_of
from probe_core.spec.verifier import SMALL_EFFORT
from probe_core.verify.check import check

T = TypeVar("T")
Steps = Generator[None, None, T]

_LEAST_QUOTA = SECOND // 500
"""It is also the least that a try counts as, for setting it up."""
_GROWTH = 4
_EFFORT = 100 * SMALL_EFFORT
_FOR_A_STEP = SECOND // 100_000
_FOR_THE_CHECK = 0.2
"""In seconds, if the search has used up the time."""

_LIMITS: dict[type[BaseException], tuple[Status, str]] = {
    OutOfTime: ("timeout", "the time ran out"),
    MemoryError: ("memory", "the memory ran out"),
    KeyboardInterrupt: ("interrupted", "the search was interrupted"),
    RecursionError: ("unknown", "the programs of this grammar nest too deeply"),
}


def solve_with_callees(
    problem: Problem, options: Options, budget: Budget, observer: Observer
) -> Result:
    callers = callees(problem)
    hints = {name: own for name, own in options.hints.items() if name not in callers}
    if len(hints) < len(options.hints):
        warn("hints are not used for a function whose grammar calls another")
    search = _Search(evolve(options, minimize=False, hints=hints), budget)
    result = Result(problem=problem, status="unknown")
    budget.report = lambda: observer.progress(
        Progress(0, budget.banked, budget.candidates, budget.seconds, None)
    )
    try:
        with closing(search.answers(problem)) as answers:
            for bodies in filter(None, answers):
                if not result.bodies or size_of(bodies) < size_of(result.bodies):
                    result = evolve(result, bodies=bodies, strategy=search.strategy)
                    observer.answered(bodies, search.strategy)
                if not options.minimize:
                    break
    except Unsolved as cause:
        status: Status = "infeasible" if isinstance(cause, Infeasible) else "unknown"
        result = evolve(result, status=status, reason=str(cause), advice=cause.advice)
    except tuple(_LIMITS) as error:
        status, reason = next(own for kind, own in _LIMITS.items() if isinstance(error, kind))
        result = evolve(result, status=status, reason=reason, interrupted=status == "interrupted")
    finally:
        budget.stop_reporting()
    if result.bodies:
        result = evolve(result, status="solved", reason="", advice="")
    return with_account(result, budget)


def with_account(result: Result, budget: Budget) -> Result:
    """With the time and the counts of the search so far."""
    return evolve(
        result, seconds=budget.seconds, search_seconds=budget.seconds,
        candidates=budget.candidates, banked=budget.banked,
    )  # fmt: skip


@define
class _Choices:
    """Bodies to try for one function."""

    function: Function
    source: Iterator[Term | None] | None
    """None once it has ended."""
    is_complete: bool
    """The problem is infeasible if it is so with each of them."""
    waiting: dict[Term, int] = Factory(dict)
    """Those that have been drawn and are not decided, with the work of their last try."""


class _Search:
    """Its generators yield wherever the search may stop, and raise Unsolved."""

    def __init__(self, options: Options, budget: Budget) -> None:
        self._options, self._budget = options, budget
        self.strategy = ""
        """What found the last body."""

    def answers(self, problem: Problem) -> Generator[Bodies | None, None, None]:
        """Each round has `_GROWTH` times the work of the last, and the nth body 1/n of that."""
        choices = list(self._choices(problem))
        for most in (_GROWTH**n for n in count(1)):
            for each in choices:
                yield from self._round(problem, each, most)
                if each.is_complete and not (each.source or each.waiting):
                    reason = f"no choice of {each.function.name} leaves the rest with an answer"
                    raise Infeasible(reason, "grammars with more operators or constants")
            if not any(each.source or each.waiting for each in choices):
                names = " and ".join(dict.fromkeys(each.function.name for each in choices))
                raise GaveUp(f"no answer was found with the programs tried for {names}", "")

    def _choices(self, problem: Problem) -> Iterator[_Choices]:
        """For the first callee, which calls none, and the last caller, which none calls."""
        calls = callees(problem)
        callee = next(f for f in problem.functions if any(f.name in c for c in calls.values()))
        caller = next(f for f in reversed(problem.functions) if f.name in calls)
        is_known = is_determined(problem, callee)
        yield _Choices(callee, self._own_answers(problem, callee, is_known), is_known)
        for function in () if is_known else (caller, callee):
            if function.grammar and ((ends := is_finite(function.grammar)) or function is caller):
                yield _Choices(function, programs_of(function.grammar), ends)

    def _round(self, problem: Problem, choices: _Choices, most: int) -> Iterator[Bodies | None]:
        """Draws up to the `most` bodies, and gives each a try."""
        earlier = iter(list(choices.waiting))
        for rank in range(most):
            quota = _LEAST_QUOTA * most // (rank + 1)
            body = next(earlier, None) or (yield from self._drawn(choices, quota))
            if body is None:
                break
            if choices.waiting.setdefault(body, 0) >= quota:  # a long step took it further already
                continue
            rest, began = with_body(problem, choices.function, body), self._budget.work
            try:
                others = yield from self._within(quota, self._solve(rest))
            except Unsolved as cause:
                # A constraint is not held to account for its own undefined parts, as a body is.
                is_proof = isinstance(cause, Infeasible) and not _is_partial(body, problem)
                choices.is_complete &= is_proof
                del choices.waiting[body]
                continue
            if others is None:
                choices.waiting[body] = self._budget.work - began
                continue
            del choices.waiting[body]
            choices.is_complete = False
            bodies = linked(problem, {**others, choices.function.name: body})
            yield bodies if self._is_right(problem, bodies) else None

    def _drawn(self, choices: _Choices, quota: int) -> Steps[Term | None]:
        end = self._budget.work + quota
        while choices.source and self._budget.work < end:
            self._budget.spend(_FOR_A_STEP)
            try:
                if body := next(choices.source):
                    return body
            except StopIteration:
                choices.source = None
            except GaveUp:
                choices.source, choices.is_complete = None, False
            yield
        return None

    def _within(self, quota: int, steps: Steps[T]) -> Steps[T | None]:
        end = self._budget.work + quota
        try:
            while self._budget.work < end:
                yield next(steps)
        except StopIteration as stop:
            return stop.value  # type: ignore[no-any-return]
        finally:
            steps.close()
        return None

    def _own_answers(
        self, problem: Problem, function: Function, only_one: bool
    ) -> Iterator[Term | None]:
        """Under the constraints that concern no other function."""
        own = _alone(problem, function)
        try:
            first = yield from self._solve(own)
        except Infeasible as cause:
            raise Infeasible(f"for {function.name} alone, {cause}", cause.advice) from None
        yield first[function.name]
        others = () if only_one else other_answers(own, first, self._options, self._budget)
        for bodies in others:
            yield bodies[function.name] if bodies and bodies is not first else None

    def _solve(self, problem: Problem) -> Steps[Bodies]:
        found: dict[str, Term] = {}
        for part in parts_of(problem):
            found |= yield from (self._first if callees(part) else self._without_callees)(part)
        return found

    def _first(self, problem: Problem) -> Steps[Bodies]:
        with closing(self.answers(problem)) as answers:
            while not (bodies := next(answers)):
                yield
            return bodies

    def _without_callees(self, problem: Problem) -> Steps[Bodies]:
        cegis = Cegis(problem, self._options, self._budget, Observer())
        portfolio = Portfolio(cegis)
        try:
            with closing(portfolio.steps()) as steps:
                while not portfolio.is_settled:
                    began = self._budget.work
                    next(steps)
                    self._budget.spend(UNMETERED_STEP if self._budget.work == began else 0)
                    if not cegis.answer:  # no quota cuts short the search for a smaller one
                        yield
        except (Unsolved, OutOfTime, MemoryError):
            if not cegis.answer:
                raise
        finally:
            cegis.evaluator.free()
            self._budget.work += _LEAST_QUOTA
        assert cegis.answer
        self.strategy = cegis.strategy
        return cegis.answer

    def _is_right(self, problem: Problem, bodies: Bodies) -> bool:
        tick = deadline(max(self._budget.seconds_left, _FOR_THE_CHECK))
        return check(problem, bodies, tick, effort=_EFFORT).kind == "right"


def _alone(problem: Problem, function: Function) -> Problem:
    def is_own(term: Term) -> bool:
        return called(inline(term)) <= {function.name}

    if not all(map(is_own, problem.assumptions)):
        return evolve(problem, functions=(function,), constraints=(), assumptions=())
    own = filter(is_own, conjuncts(problem.constraints))
    return evolve(problem, functions=(function,), constraints=tuple(own))


def with_body(problem: Problem, function: Function, body: Term) -> Problem:
    """What is left of the problem once the function has this body."""
    meaning = {function.name: with_calls(body, problem)}
    defined = {function.name: as_operator(function, body)}

    def constraint(term: Term) -> Term:
        return problem.instantiate(term, meaning) if function.name in called(inline(term)) else term

    def caller(other: Function) -> Function:
        assert other.grammar
        productions = tuple(
            Production(each.nonterminal, with_operators(each.pattern, defined))
            for each in other.grammar.productions
        )
        return evolve(other, grammar=evolve(other.grammar, productions=productions))

    calls, others = callees(problem), (f for f in problem.functions if f is not function)
    return evolve(
        problem,
        functions=tuple(caller(f) if function.name in calls.get(f.name, ()) else f for f in others),
        constraints=tuple(map(constraint, problem.constraints)),
        assumptions=tuple(map(constraint, problem.assumptions)),
    )


def _is_partial(body: Term, problem: Problem) -> bool:
    return may_be_undefined(with_calls(body, problem))
