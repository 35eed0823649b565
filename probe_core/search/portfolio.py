"""The scheduler: strategies take turns by work done, and CEGIS judges what they yield."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from itertools import chain
from math import inf

from attrs import define

from probe_core.domains.strategy import BUILT_IN, WAIT, NoAnswer, Strategy
from probe_core.errors import ProbeError
from probe_core.problem.problem import Bodies, size_of
from probe_core.problem.terms import Term, inline, is_operator, subterms
from probe_core.search import schedule
from probe_core.search.cegis import Candidate, GaveUp, candidate_of
from probe_core.search.context import SearchContext
from probe_core.search.shrinking import shrink
from probe_core.spec.clauses import Infeasible

_ENDINGS = (Infeasible, ProbeError, MemoryError, RecursionError, SystemExit)
"""From one of Probe's own strategies, these end the search."""


@define(eq=False)
class _Running:
    strategy: Strategy
    plugin: str
    steps: Iterator[object]
    debt: float = 0
    """Work done beyond its turns so far."""
    last_turn: int = 0
    is_waiting: bool = False


class Portfolio:
    def __init__(self, context: SearchContext) -> None:
        self.context, self.cegis, self.budget = context, context.cegis, context.budget
        self._running = list(self._strategies())
        self._turn: float = schedule.FIRST_TURN
        self._shrunk: set[tuple[Term, ...]] = set()
        self._ending: BaseException = GaveUp("no strategy has anything more to try")

    def search(self) -> None:
        """Returns once there is an answer that will do, and otherwise raises."""
        cegis, working = self.cegis, self.cegis.working
        while not self._is_settled():
            if all(each.is_waiting for each in self._running):
                raise self._ending
            sample = working.sample
            for each in self._running[:]:
                is_overdue = self.budget.work - each.last_turn > schedule.OVERDUE * self._turn
                if (working.sample is sample or is_overdue) and not self._is_settled():
                    self._take_turn(each)
            if cegis.answer and working.sample is sample and not self._is_settled():
                self._shrink(cegis.answer, cegis.strategy)
            cegis.revisit()
            self._turn *= (
                schedule.GROWTH if working.sample is sample else schedule.GROWTH_ON_RESTART
            )

    def _strategies(self) -> Iterator[_Running]:
        def steps(strategy: Strategy) -> Iterator[object]:
            yield from strategy.search(self.context)

        problem = self.context.problem
        sorts = [sort for rules in self.cegis.rules for sort in rules.sorts.values()]
        sorts += [parameter.sort for f in problem.functions for parameter in f.parameters]
        for plugin, ask in problem.plugins.each("probe_strategies", sorts).items():
            try:
                for strategy in chain(*ask()):
                    if self.context.options.search in strategy.searches:
                        yield _Running(strategy, plugin, steps(strategy))
            except Exception as error:
                _warn(f"the strategies of plugin {plugin} are dropped", error)

    def _take_turn(self, running: _Running) -> None:
        """Judging its candidates shortens the turn, but only its own work can leave a debt."""
        budget, working, sample = self.budget, self.cegis.working, self.cegis.working.sample
        left = credit = running.strategy.share * self._turn - running.debt
        while left > 0 and working.sample is sample and not self._is_final():
            began, self.context.allowance = budget.work, left
            step = self._step(running)
            budget.spend(0)
            own, began = budget.work - began or schedule.UNMETERED_STEP, budget.work
            if isinstance(step, Candidate):
                self._consider(step, running.strategy.name)
            credit, left = credit - own, left - own - (budget.work - began)
            running.is_waiting = step is WAIT
            if running.is_waiting:
                break
        running.debt, running.last_turn = max(0, -credit), budget.work

    def _step(self, running: _Running) -> object:
        """A candidate, None or WAIT. A strategy that ends or raises is dropped."""
        name, is_own = f"strategy {running.strategy.name}", running.plugin == BUILT_IN
        name += "" if is_own else f" of plugin {running.plugin}"
        try:
            step = next(running.steps)
            if is_own or step is None or step is WAIT:
                return step
            if not isinstance(step, NoAnswer):
                return candidate_of(step, self.context.problem)
            contradiction = self.cegis.verifier.contradiction_at(step.at)
        except StopIteration:
            pass
        except (Exception, SystemExit) as error:
            if is_own and isinstance(error, _ENDINGS):
                raise
            self._ending = error if is_own else self._ending
            if is_own and isinstance(error, GaveUp):
                self.cegis.revisit(at_any_cost=True)
            else:
                _warn(f"{name} is dropped", error)
        else:
            if contradiction:
                raise Infeasible(f"{step.reason}; {contradiction}")
            _warn(f"{name} says that there is no answer, but that is not confirmed", step.reason)
        self._running.remove(running)
        return WAIT

    def _consider(self, candidate: Candidate, strategy: str) -> None:
        bodies = candidate.bodies
        is_hopeless = size_of(bodies) > schedule.SHRINKABLE * self.cegis.size
        if is_hopeless or (key := tuple(bodies.values())) in self._shrunk:
            return
        if self.cegis.judge(candidate, strategy) == [] and not self._is_final():
            self._shrunk.add(key)
            self._shrink(bodies, strategy)

    def _shrink(self, bodies: Bodies, strategy: str) -> None:
        if self.context.shared and len(bodies) == 1:
            shrink(self.context.shared, bodies, strategy, schedule.SHRINKING_SHARE * self._turn)

    def _is_final(self) -> bool:
        """Whether the answer is the smallest, or this search returns its first."""
        if self.cegis.answer is None:
            return False
        return (
            self.context.options.search != "auto" or self.cegis.size <= self.context.ruled_out + 1
        )

    def _is_settled(self) -> bool:
        return self._is_final() or self.budget.work > self._patience()

    def _patience(self) -> float:
        """The work up to which the answer is held back.

        The further its size is above those ruled out, the likelier a smaller one. A program that
        is long for the number of its examples, or that branches, may have only memorised them.
        """
        cegis, specification = self.cegis, self.cegis.specification
        if cegis.answer is None or cegis.options.minimize:
            return inf
        gap = min(cegis.size - self.context.ruled_out - 1, 1000)
        risk, longest = 0.25, schedule.LONGEST_WAIT
        if not specification.clauses:
            risk = max(risk, min(2, cegis.size / max(1, len(specification.examples))))
            longest = schedule.LONGEST_WAIT_UNPROVED
            if any(is_operator(n, "ite") for n in subterms(*map(inline, cegis.answer.values()))):
                gap, risk = gap + schedule.BRANCHING_GAP, risk * schedule.BRANCHING_RISK
        found = cegis.answered_at
        early = min(schedule.EARLY_WAIT * found, found + schedule.LONGEST_EARLY_WAIT)
        return max(
            min(schedule.PATIENCE * risk * gap**3, longest), early, schedule.LEAST_WAIT * found
        )


def _warn(what: str, cause: BaseException | str) -> None:
    shown = cause if isinstance(cause, str) else f"{type(cause).__name__}: {cause}"
    warnings.warn(f"{what}: {shown}", stacklevel=1)
