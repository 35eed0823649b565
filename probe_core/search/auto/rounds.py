"""The default search. Its methods take turns, in rounds that grow longer and longer.

Enumeration by size is one of them, so the search is complete, and an answer that it reaches is
the smallest. The others propose answers from further off.
"""

from __future__ import annotations

from contextlib import suppress

from probe_core.problem.problem import Bodies
from probe_core.problem.terms import Term
from probe_core.search.auto import reference
from probe_core.search.auto.answers import Answers, patience
from probe_core.search.auto.cases import Cases
from probe_core.search.auto.front import Front
from probe_core.search.auto.guidance import Guidance
from probe_core.search.auto.scout import Scout
from probe_core.search.budget import SECOND
from probe_core.search.constants import Fitter
from probe_core.search.enumeration import BankFull, Enumeration
from probe_core.search.pcfg import node_count
from probe_core.search.run import Run

_FIRST_ROUND = SECOND // 100
_GROWTH = 1.7


class Auto:
    def __init__(self, run: Run, fitter: Fitter) -> None:
        self.run, self.options = run, run.options
        self.work: float = _FIRST_ROUND
        """What a method of ordinary weight gets in this round."""
        self.alone = len(run.problem.functions) == 1
        parts = reference.components(run) if self.alone and self.options.reference else []
        self.guidance = Guidance(run, parts, self._offer_guided)
        self.answers, self.fitter = Answers(run), fitter
        self.leaves: dict[Term, None] = {}
        self._sizes = [node_count] * len(run.rules)
        self._start_again()
        self.scout = Scout(run, self._sizes)

    def search(self) -> None:
        run = self.run
        turns = [self.enumerate, self.follow_guidance, self.send_scout, self.fit_constants]
        self.front.grow(self.work)
        if self.alone:
            turns = [turns[0], self.work_back, self.split_cases, *turns[1:], self.polish]
            if self.options.reference and run.answer is None:
                for term in reference.first_answers(run):
                    self._propose(term, "reference", self.work)
        while not self.is_settled:
            if self.front.sample is not run.working.sample:
                self._start_again()
            for turn in turns:
                if self.front.sample is run.working.sample and not self.is_settled:
                    turn()
            run.revisit()
            self.work *= _GROWTH if self.front.sample is run.working.sample else 1.05

    @property
    def is_settled(self) -> bool:
        """Whether there is an answer that is the smallest, or has been held back long enough."""
        run, enumeration = self.run, self.front.enumeration
        if run.answer is None:
            return False
        level = max(enumeration.level, self.scout.level)
        is_smallest = enumeration.found or self.scout.has_found or run.size <= level + 1
        return bool(is_smallest) or run.budget.work > patience(run, level)

    def enumerate(self) -> None:
        # A bank that was begun again has some catching up to do.
        self.front.grow(max(self.work, 1.5 * self.work - self.front.work), self.run.size - 1)

    def work_back(self) -> None:
        goal = self.front.goal
        work = self.work if self.run.answer else 2.5 * self.work
        if found := goal and self.front.goals.pursue(goal, self.run.size, work):
            self._propose(found.term, "goals", self.work / 2)

    def split_cases(self) -> None:
        run, cases = self.run, self.cases
        if not cases.is_possible:
            return
        if goal := self.front.goal:
            cases.seek_leaves(goal, run.size - 3, 0.7 * self.work)
        run.verifier.enrich(self.work / 4)
        # A counterexample calls for another tree, but not yet for another bank.
        until, known = run.budget.work + self.work, None
        while run.budget.work < until and known is not run.verifier.known:
            known = run.verifier.known
            tree, uncovered = cases.split(known, 1.3 * run.size, self.work / 2)
            if tree:
                self.answers.propose(tree, "cases", self.front, self.work / 2)
            elif len(set(uncovered).intersection(run.working.sample.examples)) < 3:
                run.working.include(
                    [e for e in uncovered if e not in run.working.sample.examples][:4]
                )

    def follow_guidance(self) -> None:
        if self._is_short_of_memory() or not (front := self.guidance.renew(self.front)):
            return
        work = 0.4 * self.work
        with suppress(BankFull):
            front.grow(work)
        if goal := front.goal:
            bound = self.run.size * max(front.bank.cost.values(), default=1)
            if found := front.goals.pursue(goal, bound, work):
                self._offer_guided({self.answers.name: found.term})

    def send_scout(self) -> None:
        if len(self.front.sample) > 2 and not self._is_short_of_memory():
            with suppress(BankFull):
                self.scout.advance(self.work)

    def fit_constants(self) -> None:
        self.fitter.advance(self.work / 2)

    def polish(self) -> None:
        if answer := self.run.answer:
            self.answers.shrink(
                answer[self.answers.name], self.run.strategy, self.front, self.work / 2
            )

    def _is_short_of_memory(self) -> bool:
        """If so, the other banks make way for the main one."""
        budget = self.run.budget
        if is_short := not budget.has_room(budget.memory // 4):
            self.guidance.front = None
            self.scout.retire()
        return is_short

    def _start_again(self) -> None:
        run = self.run
        self.guidance.front = None
        enumeration = Enumeration(run, self._sizes, "enumeration", lazy=False)
        self.front = Front(enumeration, self.guidance.fits)
        self.cases = Cases(self.front, self.leaves)

    def _offer_guided(self, bodies: Bodies) -> bool:
        if not self.alone:
            return self.run.offer(bodies, "learning", self.run.working)
        strategy = "reference" if self.guidance.given else "learning"
        return self._propose(bodies[self.answers.name], strategy, self.work / 2)

    def _propose(self, term: Term, strategy: str, work: float) -> bool:
        missed = self.answers.propose(term, strategy, self.front, work)
        if missed:
            self.run.working.include(missed[:: 1 + len(missed) // 2])
        return missed == []
