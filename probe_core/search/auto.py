"""The default search: enumeration, goals, cases and learning take turns, in ever longer rounds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from math import inf

import numpy as np

from probe_core.problem.problem import Bodies
from probe_core.problem.terms import Term
from probe_core.search import costs as pricing
from probe_core.search.budget import SECOND
from probe_core.search.cases import Cases
from probe_core.search.cycle import moved
from probe_core.search.enumeration import Enumeration, Judged
from probe_core.search.events import Cycle
from probe_core.search.goals.goal import Goal
from probe_core.search.goals.solver import Goals
from probe_core.search.learning import Learner, updated
from probe_core.search.reference import components, first_answers
from probe_core.search.run import Run
from probe_core.search.shrinking import Shrinker
from probe_core.spec.teacher import GLANCE

import os


def T(name, default):
    return float(os.environ.get(name, default))


DEBUG = os.environ.get("DEBUG")

_FIRST_ROUND = SECOND // 200
_GROWTH = 1.7


class _Front:
    """An enumeration that can be taken up again, with what works on its bank."""

    def __init__(
        self, enumeration: Enumeration, learner: Learner, leaves: dict[Term, None]
    ) -> None:
        self.enumeration, self.learner = enumeration, learner
        self.sample, self.bank = enumeration.sample, enumeration.banks[0]
        self.goals = Goals(self.bank, inverses=enumeration.run.options.inverses)
        self.cases = Cases(self.goals, self.sample, leaves)
        self.work = 0
        self._steps = self._endless()

    def _endless(self) -> Iterator[Judged | None]:
        while not self.enumeration.is_over:
            yield from self.enumeration.next_level()
            yield None

    def grow(self, work: float, last_level: float = inf) -> None:
        budget = self.bank.budget
        began = budget.work
        for judged in self._steps:
            budget.spend(2_000)
            if (serials := self.learner.observe(judged)) is not None and not self.bank.full:
                self.cases.partial.append(serials[0])
            if budget.work - began >= work or self.enumeration.level >= last_level:
                break
        self.work += budget.work - began
        self.goals.refresh()

    @property
    def goal(self) -> Goal | None:
        outputs = self.sample.outputs
        return (
            None
            if outputs is None
            else Goal(self.bank.rules.start, outputs, np.full(len(outputs), -1))
        )


class Auto:
    def __init__(self, run: Run) -> None:
        self.run, self.budget, self.options = run, run.budget, run.options
        self.single = len(run.problem.functions) == 1
        self.function = run.problem.functions[0]
        self.leaves: dict[Term, None] = {}
        self.parts: list[Term] = []
        self.fits: list[dict] = [{} for _ in run.rules]
        self.costs = [pricing.costs_of(each) for each in run.start]
        self.front = self._new_front()
        self.learned: _Front | None = None
        self.best_partials: Sequence[Term] = ()
        self.found_at = 0
        self.work: float = _FIRST_ROUND

    def log(self, *a):
        if DEBUG:
            import sys

            print(
                f"{self.budget.seconds:6.2f}s {self.budget.work / 1e9:6.2f}w", *a, file=sys.stderr
            )

    def search(self) -> None:
        run = self.run
        self.front.grow(self.work / 2)
        if self.single and self.options.reference and run.answer is None:
            self.parts = components(run.specification, self.function)
            for term in first_answers(run.specification, self.function, run.rules[0].grammar):
                self.propose(term, "reference")
        while not self.is_settled:
            sample = run.sample
            for turn in (self.enumerate, self.work_back, self.split_cases, self.learn, self.polish):
                if not self.is_settled and run.sample is sample:
                    turn()
                    self.log(
                        turn.__name__,
                        len(sample),
                        self.front.enumeration.level,
                        self.front.bank.start.store.count,
                        self.size,
                    )
            self.work *= _GROWTH if run.sample is sample else 1.05

    @property
    def size(self) -> float:
        return sum(body.size for body in self.run.answer.values()) if self.run.answer else inf

    @property
    def is_settled(self) -> bool:
        """Whether the answer is the smallest, or has been held back for long enough."""
        if self.run.answer is None:
            return False
        enumeration = self.front.enumeration
        gap = self.size - enumeration.level - 1
        if enumeration.found or gap <= 0:
            return True
        patience = min(T("PMAX", 3) * SECOND, T("PAT", 0.004) * SECOND * gap**2)
        return not self.options.minimize and self.budget.work > max(patience, 1.3 * self.found_at)

    def _new_front(self) -> _Front:
        run = self.run
        offer = partial(run.offer, strategy="enumeration")
        enumeration = Enumeration(
            run, [pricing.size] * len(run.rules), offer, lazy=bool(T("LAZY", 0))
        )
        return _Front(enumeration, self._new_learner(), self.leaves)

    def _new_learner(self) -> Learner:
        scheme = "largest-subset" if self.run.machine.lanes > 1 else "first-cheapest"
        learner = Learner(scheme, self.run.sample)
        learner.fits = self.fits
        return learner

    def enumerate(self) -> None:
        if self.front.sample is not self.run.sample:
            self.learned = None
            self.front = self._new_front()
        self.front.grow(
            max(self.work, 1.5 * self.work - self.front.work) * T("ENUM", 1), self.size - 1
        )

    def work_back(self) -> None:
        if self.single and self.options.inverses and (goal := self.front.goal):
            if found := self.front.goals.pursue(goal, self.size, self.work * T("GOAL", 1)):
                self.propose(found.term, "goals")

    def split_cases(self) -> None:
        cases, teacher, run = self.front.cases, self.run.teacher, self.run
        if not (self.single and cases.is_possible):
            return
        if goal := self.front.goal:
            cases.seek_leaves(goal, self.size - 3, self.work * T("LEAF", 0.7))
        until = self.budget.work + self.work
        while self.budget.work < until:
            known = teacher.known
            split = cases.split(known, 1.3 * self.size, self.work / 2)
            self.log("  split", split.term and split.term.size, len(split.uncovered), len(known))
            if split.term:
                self.propose(split.term, "cases", include=False)
            if teacher.known is known:
                break
        sample = run.sample.examples
        if split.uncovered and sum(e in sample for e in split.uncovered) < 3:
            run.include([e for e in split.uncovered if e not in sample][:4])

    def learn(self) -> None:
        if not (self.options.learning or self.parts):
            return
        run, work = self.run, self.work * T("LEARN", 0.4)
        parts = list(self.parts)
        if self.options.learning:
            fronts = filter(None, (self.front, self.learned))
            selected = [each for f in fronts for each in f.learner.conclude(f.enumeration)]
            run.learned = [updated(start, fit) for start, fit in zip(run.start, self.fits)]
            before, self.costs = self.costs, [pricing.costs_of(each) for each in run.learned]
            if selected:
                run.observer.cycle(
                    Cycle(self.front.enumeration.level, tuple(selected), moved(before, self.costs))
                )
            if self.single:
                terms = {
                    *self.best_partials,
                    *(each.bodies[self.function.name] for each in selected),
                }
                merit = {
                    t: run.sample.satisfied({self.function.name: t}).bit_count()
                    for t in terms
                    if t.size > 3
                }
                best = sorted(merit, key=lambda t: (-merit[t], t.size, str(t)))[:3]
                if before != self.costs or best != list(self.best_partials):
                    self.learned = None
                self.best_partials = best
                parts += best
            if not (parts or any(self.fits) or self.options.weights):
                return
        if self.learned is None or self.learned.enumeration.is_over:
            rules = [run.rules[0].extended(parts)] if self.single else run.rules
            costs = list(map(pricing.priced, self.costs))
            enumeration = Enumeration(run, costs, self._offer_learned, rules=rules, lazy=False)
            self.learned = _Front(enumeration, self._new_learner(), self.leaves)
        learned = self.learned
        learned.grow(work)
        if (
            self.single
            and self.options.inverses
            and (goal := learned.goal)
            and not learned.enumeration.is_over
        ):
            bound = self.size * max(learned.bank.cost.values())
            if found := learned.goals.pursue(goal, bound, work):
                self.propose(found.term, self._learned_name(found.term))

    def _learned_name(self, term: Term) -> str:
        return "reference" if self.parts else "learning"

    def _offer_learned(self, bodies: Bodies) -> bool:
        if not self.single:
            return self.run.offer(bodies, "learning")
        term = bodies[self.function.name]
        return self.propose(term, self._learned_name(term))

    def polish(self) -> None:
        if self.single and self.run.answer:
            self._shrink(self.run.answer[self.function.name], self.run.strategy, self.work / 2)

    def propose(self, term: Term, strategy: str, include: bool = True) -> bool:
        """Takes the program, or what it shrinks to, if that is right and the smallest so far."""
        run, bodies = self.run, {self.function.name: term}
        self.log("  propose", strategy, term.size, str(term)[:300])
        if term.size > 2 * self.size:
            return True
        if term.size < self.size:
            missed = run.judge(bodies, strategy, None if strategy == "reference" else 100 * GLANCE)
            self.found_at = self.budget.work if missed == [] else self.found_at
        else:
            missed = run.teacher.try_out(bodies)
        if missed and include:
            run.note(bodies, len(run.sample))
            run.include(missed[:1] if len(run.sample) < 4 else missed[:: 1 + len(missed) // 2])
        if missed == []:
            self._shrink(term, strategy, self.work / 2)
        return missed == []

    def _shrink(self, term: Term, strategy: str, work: float) -> None:
        run, name = self.run, self.function.name
        refusals = []

        def accepts(term: Term) -> bool:
            missed = run.teacher.try_out({name: term})
            refusals.extend(missed[:1])
            return not missed

        for _ in range(4):
            smaller = Shrinker(self.front.goals, self.front.sample, accepts).shrink(term, work)
            if smaller.size >= self.size:
                break
            missed = run.judge({name: smaller}, strategy, 10 * GLANCE)
            self.log("  shrunk", smaller.size, missed and len(missed), str(smaller)[:300])
            if not missed:
                self.found_at = self.budget.work if missed == [] else self.found_at
                break
        if len(refusals) > 4 and len(run.sample) < 48 * run.machine.lanes:
            run.include(list(dict.fromkeys(refusals))[:4])
