"""What all strategies share while they work on one problem."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

from probe_core.machine.machine import Machine
from probe_core.problem.problem import Bodies, Problem
from probe_core.problem.terms import Term, Variable, evaluate
from probe_core.search.budget import Budget
from probe_core.search.costs import Distribution, starting_distribution
from probe_core.search.events import Miss, Observer, Partial, Progress
from probe_core.search.options import Options
from probe_core.search.rules import Rules
from probe_core.spec.clauses import Example
from probe_core.spec.focus import Focus
from probe_core.spec.specification import Specification
from probe_core.spec.teacher import GLANCE, Teacher
from probe_core.verify.check import check

Steps = Iterator[None]
"""A strategy at work. It yields whenever another may take a turn."""


class GaveUp(Exception):
    """There are no more programs to try, yet that proves nothing. The message says why."""


class _Undecided(NamedTuple):
    bodies: Bodies
    strategy: str
    focus: Focus
    effort: int | None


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
        self.machine = _machine(specification, rules, budget)
        self.teacher = Teacher(specification, self.machine)
        self.focus = Focus(self.teacher, [])
        self.start = [starting_distribution(each.grammar, options.weights) for each in rules]
        self.learned: Sequence[Distribution] = self.start
        self.answer: Bodies | None = None
        self.strategy, self.answered_at = "", 0
        """What found the answer, and after how much work."""
        self.doubt = ""
        """Why running out of programs would not prove that there is no answer."""
        if any(function.grammar is None for function in self.problem.functions):
            self.doubt = "no program of the default grammar fits: give a grammar"
        self.level = 0
        self._undecided: list[_Undecided] = []
        self._next_revisit = 0
        self._contenders: deque[Partial] = deque(maxlen=64)
        budget.report = self._report

    @property
    def size(self) -> float:
        """Of the answer so far; infinite if there is none."""
        return _size(self.answer) if self.answer else inf

    def log(self, *a):
        import os
        import sys

        if os.environ.get("DEBUG"):
            print(
                f"{self.budget.seconds:6.2f}s {self.budget.work / 1e9:6.2f}w", *a, file=sys.stderr
            )

    def begin(self, count: int) -> None:
        """Chooses the examples to search on at first: so many, or a word of packed ones."""
        lanes = self.machine.lanes
        self.focus = Focus(
            self.teacher, self.teacher.first_examples(count if lanes == 1 else lanes)
        )

    def offer(self, bodies: Bodies, strategy: str, focus: Focus) -> bool:
        """Makes the program the answer if it is right. If it is wrong, the focus may widen."""
        if focus.passes_over(bodies):
            return False
        missed = self.judge(bodies, strategy, focus)
        focus.include((missed or [])[:1])
        return missed == []

    def judge(
        self, bodies: Bodies, strategy: str, focus: Focus | None = None
    ) -> list[Example] | None:
        """Makes the program the answer if it is right and smaller. Returns what the teacher says.

        One that Z3 finds hard is set aside, in case there is another that it finds easy.
        """
        if any(each.bodies == bodies for each in self._undecided):
            return None
        effort = (3 if self._undecided or self.answer else 12) * GLANCE
        return self._decide(_Undecided(bodies, strategy, focus or self.focus, effort))

    def revisit(self, *, at_any_cost: bool = False) -> None:
        """Does what waits for its share of the work: harder proofs, and of infeasibility too."""
        self.teacher.check_consistent()
        waiting = [each for each in self._undecided if _size(each.bodies) < self.size]
        if waiting and (at_any_cost or self.budget.work >= self._next_revisit):
            self._undecided.remove(first := min(waiting, key=lambda each: _size(each.bodies)))
            missed = self._decide(
                first._replace(effort=None if at_any_cost else 8 * (first.effort or 0))
            )
            first.focus.include((missed or [])[:1])

    def _decide(self, case: _Undecided) -> list[Example] | None:
        bodies, began = case.bodies, self.budget.work
        missed = self.teacher.refute(bodies, case.effort)
        if missed is None:
            self.doubt = "Z3 could neither prove nor refute some programs"
            if not self._undecided or case.effort is None or case.effort > 12 * GLANCE:
                self._next_revisit = 2 * self.budget.work - began
            self._undecided += [case] if case.effort and case.effort < 1 << 31 else []
        elif missed:
            self.note(bodies, len(self.teacher.known) - len(missed), len(self.teacher.known))
        elif (
            check(self.problem, bodies, tick=lambda: self.budget.spend(0), proved=True).kind
            != "right"
        ):
            self.doubt = "a plugin's kernels disagree with its plain functions"
            return None
        elif _size(bodies) < self.size:
            self.answer, self.strategy, self.answered_at = bodies, case.strategy, self.budget.work
            self.observer.answered(bodies, case.strategy)
        return missed

    def note(self, bodies: Bodies, satisfied: int, examples: int) -> None:
        """Remembers a program that comes close."""
        self._contenders.append(Partial(bodies, satisfied, examples))

    def closest(self) -> Partial | None:
        """The program that satisfies the most of all known examples, with those it misses."""
        known = self.teacher.known
        missed = {id(each.bodies): known.missed(each.bodies) for each in self._contenders}
        best = min(self._contenders, key=lambda each: len(missed[id(each.bodies)]), default=None)
        if best is None:
            return None
        misses = tuple(self._miss(best.bodies, e) for e in missed[id(best.bodies)][:100])
        return Partial(best.bodies, len(known) - len(missed[id(best.bodies)]), len(known), misses)

    def _miss(self, bodies: Bodies, example: Example) -> Miss:
        function = self.problem.functions[0]
        if len(example.inputs) == len(self.problem.functions) == 1:
            inputs = _named(function.parameters, example.inputs[0])
            expected = example.output.value if example.output else None
            return Miss(inputs, expected, evaluate(bodies[function.name], inputs))
        assert example.clause
        named = _named(example.clause.variables, example.values)
        return Miss({name: v for name, v in named.items() if "|" not in name}, None, None)

    def _report(self) -> None:
        best = max(self._contenders, key=lambda p: (p.satisfied, -p.examples), default=None)
        budget = self.budget
        progress = Progress(self.level, budget.banked, budget.candidates, budget.seconds, best)
        self.observer.progress(progress)


def _size(bodies: Bodies) -> int:
    return sum(body.size for body in bodies.values())


def _named(variables: Sequence[Variable], values: Sequence[object]) -> Mapping[str, object]:
    return {variable.name: value for variable, value in zip(variables, values)}


def _machine(specification: Specification, rules: Sequence[Rules], budget: Budget) -> Machine:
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
    return Machine(problem.plugins, terms, budget, pack=pack)
