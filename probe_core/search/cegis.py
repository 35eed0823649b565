"""Counterexample-guided inductive synthesis (CEGIS): where every candidate is judged."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import islice
from math import inf
from typing import NamedTuple

from probe_core.errors import Refusal, warn
from probe_core.evaluator.audit import Audit
from probe_core.evaluator.evaluator import Evaluator
from probe_core.problem.problem import Bodies, Problem, size_of
from probe_core.problem.terms import LARGEST_TREE, Term, is_operator
from probe_core.search.aids import Aids
from probe_core.search.budget import Budget
from probe_core.search.closest import ClosestPrograms
from probe_core.search.events import Observer, Progress
from probe_core.search.options import Options
from probe_core.search.proposals import Proposals
from probe_core.search.rules import Rules, rules_for
from probe_core.spec.clauses import Example, Unsolved
from probe_core.spec.doubts import Signs, signs_of_memorising
from probe_core.spec.specification import Specification
from probe_core.spec.verifier import QUERY, SMALL_EFFORT, Z3_WORK, Refuted, Verifier, WorkingSet
from probe_core.verify.check import Verdict, check, with_self_calls
from probe_core.verify.self_calls import terminates, tied
from probe_core.verify.smt import require_smt
from probe_core.verify.testing import Tests, is_testable

_FIRST_EXAMPLES = {"guided": 16, "size": 1, "height": 1}
"""In the working set; for other searches, 8. More make every program cost more, and fewer leave
learning and inverses less to go by."""

_FIRST_EFFORT = 12 * SMALL_EFFORT
_LAST_EFFORT = 1 << 31
_MOST_LAST_RESORTS = 32
_MOST_PASSED_OVER = 256


class GaveUp(Unsolved):
    """There are no more programs to try, yet that proves nothing."""


def unproved() -> GaveUp:
    return GaveUp(
        "some programs pass every test, but Z3 could neither prove nor refute them",
        "constraints that are easier to prove, such as linear ones, or examples instead",
    )


class Candidate(NamedTuple):
    """A program from a strategy that keeps a working set of its own, or none."""

    program: Bodies | Term
    working: WorkingSet | None
    """What its counterexample joins, in place of the search's working set."""


class _Undecided(NamedTuple):
    bodies: Bodies
    strategy: str
    effort: int


class Cegis:
    """The problem, its examples, and the best answer so far."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        budget: Budget,
        observer: Observer,
        evaluator: Evaluator | None = None,
        *,
        pack: bool = True,
        poser: Aids | None = None,
    ) -> None:
        """A sub-problem may borrow the `evaluator` of the search that poses it."""
        if problem.has_quantifiers:
            from probe_core.verify.elimination import eliminated

            problem = eliminated(problem, lambda: budget.spend(0))
        self.problem, self.options, self.budget, self.observer = problem, options, budget, observer
        self.specification = specification = Specification(problem)
        self.rules = [rules_for(function, specification, options) for function in problem.functions]
        self.is_borrowing = evaluator is not None
        self.evaluator = evaluator or _evaluator_for(specification, self.rules, budget, pack)
        self.aids = Aids(specification, self.rules, self.evaluator, poser)
        self._proposals = Proposals(problem)
        self.answer: Bodies | None = None
        self.answers: list[Bodies] = []
        """Each that has been the answer."""
        self.cost: float | None = None
        """The answer's, if a plugin ranks answers by that and not by their size."""
        self.passed_over = deque[Bodies](maxlen=_MOST_PASSED_OVER)
        """The latest that were not judged for their cost. One may be a rival of the answer."""
        self.tests: Tests | None = None
        """Those that it has passed, if it is recursive and could not be proved."""
        self.signs: Signs | None = None
        """Those that it has only memorised its examples."""
        self.strategy = ""
        """What found it."""
        self.bound = inf
        """An answer of this size or more would be of no use."""
        self.ruled_out = 0
        """No program of this size or less is right."""
        self.is_fitting = False
        """Whether constants are still being fitted, so that enumeration rules out nothing."""
        self.incompleteness: GaveUp | None = None
        """Why running out of programs would not prove that there is no answer."""
        if any(function.grammar is None for function in self.problem.functions):
            self.incompleteness = GaveUp("no program of the default grammar fits", "give a grammar")
        elif any(rules.has_lambdas for rules in self.rules):
            self.incompleteness = GaveUp("no program fits, but not every lambda was tried", "")
        elif any(function.has_recursive_grammar for function in problem.functions):
            cause = "no program fits, but only structural recursion on datatypes was tried"
            self.incompleteness = GaveUp(cause, "")
        elif omitted := self.problem.functions[0].omitted:
            self.incompleteness = GaveUp(f"no program fits, unless it has {omitted}", "")
        self.inexact: GaveUp | None = None
        """Why a program whose fitted constants are all but right is no answer."""
        self.level = 0
        self.closest = ClosestPrograms()
        self._undecided: list[_Undecided] = []
        self._next_revisit = 0
        self._has_warned = False
        self._last_resorts: set[tuple[Term, ...]] = set()

    def start(self) -> None:
        """Encodes the examples: at first, and again whenever the evaluator's rows go stale."""
        self.verifier, self.ruled_out = Verifier(self.specification, self.evaluator), 0
        count = _FIRST_EXAMPLES.get(self.options.search, 8) + self.problem.may_miss
        examples = self.verifier.first_examples(max(count, self.evaluator.lanes))
        self.working = WorkingSet(self.verifier, examples)

    @property
    def size(self) -> float:
        """Of the answer so far, or else the bound."""
        return min(size_of(self.answer), self.bound) if self.answer else self.bound

    @property
    def is_smallest(self) -> bool:
        """Whether there is an answer, and enumeration has ruled out all smaller programs."""
        return bool(self.answer) and self.cost is None and self.size <= self.ruled_out + 1

    @property
    def is_too_long(self) -> bool:
        """Whether the answer may fit the user's examples by chance."""
        return bool(self.signs and self.signs.is_too_long) and not self.problem.is_subproblem

    def judge(self, proposed: object, strategy: str) -> Verdict:
        """Makes it the answer if it is right and smaller. Raises if it is no program at all.

        One that nobody can decide is set aside, in case another is easier to prove.
        """
        program, working = proposed if isinstance(proposed, Candidate) else (proposed, self.working)
        if (bodies := self._proposals.bodies(program)) is None:
            return Verdict("off-grammar")
        if not self._is_better(bodies):
            if self.cost is not None:
                self.passed_over.append(bodies)
            return Verdict("unknown")
        if not self._is_in_grammar(bodies):
            return Verdict("off-grammar")
        bodies, problem = with_self_calls(self.problem, bodies), self.problem
        if not all(terminates(f, bodies[f.name], problem.plugins) for f in problem.functions):
            return Verdict("unknown")
        if any(each.bodies == bodies for each in self._undecided):
            return Verdict("unknown")
        if not (missed := self._decide(bodies, strategy, self._first_effort())):
            return Verdict("unknown" if missed is None else "right")
        if working:
            if self.verifier.plain_verdict(bodies, missed[:1]) is True:
                self.verifier.audit(bodies, missed[:1])
            # The working set grows only if it could not have refuted the program by itself.
            fresh = [each for each in missed if each not in working.sample.examples]
            if len(missed) - len(fresh) <= self.problem.may_miss:
                working.include(fresh[:1])
        return Verdict("wrong", counterexample=missed[0].named(self.problem.functions))

    def adopt(
        self, bodies: Bodies, strategy: str, tests: Tests | None, signs: Signs | None
    ) -> None:
        """An answer that another lane has judged, if it is better."""
        if self._is_better(bodies):
            self._accept(with_self_calls(self.problem, bodies), strategy, tests, signs)
        elif self.cost is not None:
            self.passed_over.append(bodies)

    def revisit(self, *, at_any_cost: bool = False) -> None:
        """Does what waits for its share of the work: harder proofs, and of infeasibility too."""
        self.verifier.check_consistent(self.working.sample)
        waiting = [each for each in self._undecided if size_of(each.bodies) < self.size]
        is_due = at_any_cost or self.budget.work >= self._next_revisit
        if waiting and is_due and (self.answer is None or self.options.minimize):
            self._undecided.remove(smallest := min(waiting, key=lambda each: size_of(each.bodies)))
            effort = _LAST_EFFORT if at_any_cost else min(8 * smallest.effort, _LAST_EFFORT)
            missed = self._decide(smallest.bodies, smallest.strategy, effort)
            self.working.include((missed or [])[:1])

    def judge_by_standard(self, programs: Iterable[Bodies], strategy: str) -> None:
        """The last resort: a program that holds whatever, say, division by zero gives."""
        fresh = (each for each in programs if tuple(each.values()) not in self._last_resorts)
        for program in islice(fresh, _MOST_LAST_RESORTS - len(self._last_resorts)):
            self._last_resorts.add(tuple(program.values()))
            bodies = self._proposals.bodies(program) or program
            self.budget.spend(QUERY)
            verdict = check(self.problem, bodies, tick=self._tick, effort=_FIRST_EFFORT)
            if verdict.kind == "right":
                self._accept(bodies, strategy)
                return

    def _first_effort(self) -> int:
        """A program that took long to find may take long to prove."""
        if self._undecided or self.answer:
            return _FIRST_EFFORT // 4
        return min(max(self.budget.work // (2 * Z3_WORK), _FIRST_EFFORT), 8 * _FIRST_EFFORT)

    def _tick(self) -> None:
        self.budget.spend(0)

    def _is_better(self, bodies: Bodies) -> bool:
        if (size := size_of(bodies)) > LARGEST_TREE:
            return False
        if self.answer and self.cost is not None:
            return size < self.bound and (self.problem.cost_of(bodies) or 0) < self.cost
        return size < self.size or self._is_rounder(bodies)

    def _is_in_grammar(self, bodies: Bodies) -> bool:
        """Without a grammar, any program of the logic will do that Z3 can be asked about."""
        for function, rules in zip(self.problem.functions, self.rules):
            body = bodies[function.name]
            if function.grammar and not function.grammar.derives(body):
                return False
            if self.specification.variables and not function.grammar:
                try:
                    require_smt(tied(function, body))
                except Refusal:
                    return rules.grammar.derives(body)  # and then it is the problem that is refused
        return not (self._lists_an_output(bodies) or self._leaves_the_logic(bodies))

    def _lists_an_output(self, bodies: Bodies) -> bool:
        """Whether it has a barred constant as a branch of its own."""
        barred, function = self.rules[0].barred, self.problem.functions[0]
        if not barred or function.is_called_in(bodies[function.name]):
            return False  # a base case serves other examples too
        branches = list(bodies.values())
        for branch in branches:
            branches += branch.arguments[1:] if is_operator(branch, "ite") else ()
        return not barred.isdisjoint(branches)

    def _leaves_the_logic(self, bodies: Bodies) -> bool:
        """The search for another may have no end, so the user hears at once of one that fits."""
        problem = self.problem
        free = (bodies[f.name] for f in problem.functions if f.grammar is None)
        part = next(filter(None, map(problem.outside_logic, free)), None)
        if part and not (self._has_warned or self.answer or self.verifier.try_out(bodies)):
            self._has_warned = True
            warn(
                f"a program that fits is passed over, since the logic {problem.logic} does not "
                f"allow {part!s:.200}; to allow it, write (set-logic ALL)"
            )
        return part is not None

    def _decide(self, bodies: Bodies, strategy: str, effort: int) -> list[Example] | None:
        budget, began, tests = self.budget, self.budget.work, None
        try:
            missed: list[Example] | None = self.verifier.try_out(bodies)
            if not missed and self.specification.clauses:
                missed, tests = self._refute(bodies, effort)
        except Refuted:
            self.closest.note_decided(bodies)
            self.incompleteness = self.incompleteness or GaveUp(
                "no program that was tried is right, but others that behave like them were not", ""
            )
            return None
        if missed is None:
            self.incompleteness = unproved()
            if not self._undecided or effort > _FIRST_EFFORT:
                self._next_revisit = 2 * budget.work - began
            if effort < _LAST_EFFORT:
                self._undecided.append(_Undecided(bodies, strategy, effort))
        elif missed:
            known = len(self.verifier.known)
            self.closest.note(bodies, known - len(missed), known)
        elif check(self.problem, bodies, self._tick, proved=True, effort=effort).kind != "right":
            self.verifier.audit(bodies, self.specification.examples)
            self.incompleteness = GaveUp(
                "some programs fit the examples, but a constraint has no value of its own",
                "guard the constraints' partial operators, such as a division by zero",
            )
            return None
        else:
            self._accept(self._rounded(bodies), strategy, tests)
        return missed

    def _refute(self, bodies: Bodies, effort: int) -> tuple[list[Example] | None, Tests | None]:
        """The time may run out during the proof, so the program is noted before it."""
        self.closest.note_unproved(bodies, len(self.verifier.known))
        if is_testable(self.problem, bodies):
            missed, tests = self.verifier.refute_or_test(bodies)
        else:
            missed, tests = self.verifier.refute(bodies, effort), None
        if missed is not None:
            self.closest.note_decided(bodies)
        return missed, tests

    def _is_rounder(self, bodies: Bodies) -> bool:
        """Whether it is as small as the answer, with fewer or shorter fitted constants."""
        if not (self.problem.has_fitted_constants and self.answer and size_of(bodies) == self.size):
            return False
        from probe_core.search.fitting.rounding import roundness

        return roundness(bodies, self.problem) < roundness(self.answer, self.problem)

    def _rounded(self, bodies: Bodies) -> Bodies:
        """Free constants that an inverse or the bank has supplied may not be the best ones."""
        if not self.problem.has_fitted_constants:
            return bodies
        from probe_core.search.fitting.rounding import refitted

        examples, ((name, body),) = self.specification.examples, bodies.items()
        rounded = {name: refitted(body, self.problem, self.evaluator, examples)}
        if rounded == bodies or not self._is_in_grammar(rounded):
            return bodies
        is_right = check(self.problem, rounded, tick=self._tick, proved=True).kind == "right"
        return rounded if is_right else bodies

    def _accept(
        self, bodies: Bodies, strategy: str, tests: Tests | None = None, signs: Signs | None = None
    ) -> None:
        self.answer, self.strategy, self.signs = bodies, strategy, signs
        self.cost, self.tests = self.problem.cost_of(bodies), tests
        self.answers.append(bodies)
        self.evaluator.plain.note_working(*bodies.values())
        self.observer.answered(bodies, strategy)
        function, grammar = self.problem.functions[0], self.rules[0].grammar
        if not (signs or self.specification.clauses) and (pairs := self.specification.pairs):
            body = bodies[function.name]
            self.signs = signs_of_memorising(function, grammar, body, pairs, cost=self.cost)

    def report(self) -> None:
        budget, best = self.budget, self.closest.leader
        progress = Progress(self.level, budget.banked, budget.candidates, budget.seconds, best)
        self.observer.progress(progress)


def _evaluator_for(
    specification: Specification, rules: Sequence[Rules], budget: Budget, pack: bool
) -> Evaluator:
    problem, clauses = specification.problem, specification.clauses
    terms: list[Term] = [rule.body for each in rules for rule in each]
    terms += [parameter for function in problem.functions for parameter in function.parameters]
    terms += [*problem.assumptions, *(problem.constraints if clauses else ())]
    # Packed examples lie side by side in a word, so each must be about one call alone.
    pack &= (
        len(problem.functions) == 1
        and all(len(clause.calls) == 1 for clause in clauses)
        and all(example.clause is None for example in specification.examples)
    )
    return Evaluator(problem.plugins, terms, budget, pack=pack, audit=Audit())
