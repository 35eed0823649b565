"""What all strategies share while they work on one problem."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from probe_core.evaluator.evaluator import Evaluator
from probe_core.problem.problem import Bodies, Problem, size_of
from probe_core.problem.terms import Term
from probe_core.search.budget import Budget
from probe_core.search.closest import ClosestPrograms
from probe_core.search.events import Observer, Progress
from probe_core.search.options import Options
from probe_core.search.pcfg import PCFG, starting_pcfg
from probe_core.search.rules import Rules
from probe_core.spec.clauses import Example
from probe_core.spec.specification import Specification
from probe_core.spec.verifier import SMALL_EFFORT, Verifier
from probe_core.spec.working import WorkingSet
from probe_core.verify.check import check

Steps = Iterator[None]
"""A strategy at work. It yields whenever another may take a turn."""

_UNCHECKED = (
    "some programs fit the examples but not the last check: a constraint may be undefined, "
    "as by a division by zero, or a plugin's kernel may differ from its plain function"
)
_FIRST_EFFORT = 12 * SMALL_EFFORT
_LAST_EFFORT = 1 << 31


class GaveUp(Exception):
    """There are no more programs to try, yet that proves nothing. The message says why."""


class _Case(NamedTuple):
    """A program to be judged, and the effort that Z3 may spend on it."""

    bodies: Bodies
    strategy: str
    working: WorkingSet
    effort: int


class Run:
    """The problem, its examples, and the best answer so far."""

    def __init__(
        self,
        specification: Specification,
        rules: Sequence[Rules],
        options: Options,
        budget: Budget,
        observer: Observer,
    ) -> None:
        self.problem: Problem = specification.problem
        self.specification, self.rules = specification, rules
        self.options, self.budget, self.observer = options, budget, observer
        self.evaluator = _evaluator(specification, rules, budget)
        self.verifier = Verifier(specification, self.evaluator)
        self.working = WorkingSet(self.verifier, [])
        self.start = [starting_pcfg(each.grammar, options.weights) for each in rules]
        self.learned: Sequence[PCFG] = self.start
        self.answer: Bodies | None = None
        self.strategy, self.answered_at = "", 0
        """What found the answer, and after how much work."""
        self.doubt = ""
        """Why running out of programs would not prove that there is no answer."""
        if any(function.grammar is None for function in self.problem.functions):
            self.doubt = "no program of the default grammar fits: give a grammar"
        self.level = 0
        self._undecided: list[_Case] = []
        self._next_revisit = 0
        self.contenders = ClosestPrograms()
        budget.report = self._report

    @property
    def size(self) -> float:
        """Of the answer so far; infinite if there is none."""
        return size_of(self.answer) if self.answer else inf

    def begin(self, count: int) -> None:
        """Chooses the examples to search on at first: so many, or a word of packed ones."""
        lanes = self.evaluator.lanes
        self.working = WorkingSet(
            self.verifier, self.verifier.first_examples(count if lanes == 1 else lanes)
        )

    def offer(self, bodies: Bodies, strategy: str, working: WorkingSet) -> bool:
        """Makes the program the answer if it is right. If it is wrong, the focus may widen."""
        if working.passes_over(bodies):
            return False
        missed = self.judge(bodies, strategy, working)
        working.include((missed or [])[:1])
        return missed == []

    def judge(
        self, bodies: Bodies, strategy: str, working: WorkingSet | None = None
    ) -> list[Example] | None:
        """Makes the program the answer if it is right and smaller. Returns what the teacher says.

        One that Z3 finds hard is set aside, in case there is another that it finds easy.
        """
        if any(each.bodies == bodies for each in self._undecided):
            return None
        effort = _FIRST_EFFORT // (4 if self._undecided or self.answer else 1)
        return self._decide(_Case(bodies, strategy, working or self.working, effort))

    def revisit(self, *, at_any_cost: bool = False) -> None:
        """Does what waits for its share of the work: harder proofs, and of infeasibility too."""
        self.verifier.check_consistent()
        waiting = [case for case in self._undecided if size_of(case.bodies) < self.size]
        is_due = at_any_cost or self.budget.work >= self._next_revisit
        if waiting and is_due and (self.answer is None or self.options.minimize):
            self._undecided.remove(case := min(waiting, key=lambda case: size_of(case.bodies)))
            effort = _LAST_EFFORT if at_any_cost else min(8 * case.effort, _LAST_EFFORT)
            case.working.include((self._decide(case._replace(effort=effort)) or [])[:1])

    def _decide(self, case: _Case) -> list[Example] | None:
        bodies, budget, began = case.bodies, self.budget, self.budget.work
        missed = self.verifier.refute(bodies, case.effort)
        if missed is None:
            self.doubt = "Z3 could neither prove nor refute some programs"
            if not self._undecided or case.effort > _FIRST_EFFORT:
                self._next_revisit = 2 * budget.work - began
            self._undecided += [case] if case.effort < _LAST_EFFORT else []
        elif missed:
            known = len(self.verifier.known)
            self.contenders.note(bodies, known - len(missed), known)
        elif check(self.problem, bodies, tick=lambda: budget.spend(0), proved=True).kind != "right":
            self.doubt = _UNCHECKED
            return None
        elif size_of(bodies) < self.size:
            self.answer, self.strategy, self.answered_at = bodies, case.strategy, budget.work
            self.observer.answered(bodies, case.strategy)
        return missed

    def _report(self) -> None:
        budget, best = self.budget, self.contenders.leader
        progress = Progress(self.level, budget.banked, budget.candidates, budget.seconds, best)
        self.observer.progress(progress)


def _evaluator(specification: Specification, rules: Sequence[Rules], budget: Budget) -> Evaluator:
    problem, clauses = specification.problem, specification.clauses
    terms: list[Term] = [rule.body for each in rules for rule in each]
    terms += [parameter for function in problem.functions for parameter in function.parameters]
    terms += [*problem.assumptions, *(problem.constraints if clauses else ())]
    # Packed examples lie side by side in a word, so each must be about one call alone.
    pack = (
        len(problem.functions) == 1
        and all(len(clause.calls) == 1 for clause in clauses)
        and all(example.clause is None for example in specification.examples)
    )
    return Evaluator(problem.plugins, terms, budget, pack=pack)
