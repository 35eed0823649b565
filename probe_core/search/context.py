"""What strategies see of the search, and the bank that they share."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from functools import cached_property, partial
from itertools import chain, combinations
from math import comb, inf
from random import Random
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import evolve

from probe_core.domains.strategy import WAIT, WHOLE, Part, Wait
from probe_core.evaluator.meter import SECOND
from probe_core.problem.problem import Bodies, Problem
from probe_core.problem.sorts import Value
from probe_core.problem.terms import Term, inline
from probe_core.search.cegis import Candidate, Cegis
from probe_core.search.enumeration import BankFull, PartialSolutions
from probe_core.search.events import Observer
from probe_core.search.hints import Hints, operators_in, programs
from probe_core.search.learning import ANSWER_FIT, Fits, LearningEnumeration, Selector, updated
from probe_core.search.pcfg import PCFG, Costs, hinted, node_count, starting_pcfg
from probe_core.search.rules import Rules
from probe_core.search.top_down.goal import Goal
from probe_core.spec.clauses import Unsolved
from probe_core.spec.parts import equations
from probe_core.verify.check import Verdict

if TYPE_CHECKING:
    from probe_core.search.top_down.propagation import TopDown

Steps = Iterator[Candidate | Term | Wait | None]

_MOST_GOALS = 16
_HINTED_PROGRAMS = 8


class Bidirectional(LearningEnumeration):
    """An enumeration that banks every level, so that it can be searched from the top down too."""

    def __init__(
        self, cegis: Cegis, costs: Sequence[Costs], fits: Fits, rules: Sequence[Rules] | None = None
    ) -> None:
        selector = Selector(cegis.options.select, cegis.working.sample)
        super().__init__(cegis, costs, selector, fits, rules=rules, lazy=False)
        self.bank = self.banks[0]
        self._top_down: TopDown | None = None
        self._guessed = 0

    @property
    def top_down(self) -> "TopDown":
        """It begins again when more inverses have been guessed."""
        from probe_core.search.top_down.propagation import TopDown  # an easy task never needs it

        cegis = self.cegis
        if not self._top_down or self._guessed != len(cegis.evaluator.guessed):
            self._top_down = TopDown(
                self.bank, cegis.aids.inverses if cegis.options.inverses else None
            )
            self._guessed = len(cegis.evaluator.guessed)
        return self._top_down

    @property
    def goal(self) -> Goal | None:
        """The outputs, if they are all known and may be worked back from."""
        if (outputs := self.sample.wanted) is None or not self.cegis.options.inverses:
            return None
        return Goal(self.bank.rules.start, outputs, np.full(len(outputs), -1))

    def observe(self, solutions: PartialSolutions) -> None:
        if not self.bank.full:
            super().observe(solutions)

    def work_back(self, bound: float, work: float, part: Part) -> Term | None:
        """A program that costs less than the bound, from the outputs."""
        goals = self._without_slips(goal) if (goal := self.goal) else []
        attempts = (self.top_down.pursue(goal, bound, work / len(goals), part) for goal in goals)
        found = min(filter(None, attempts), key=lambda each: each.cost, default=None)
        return found.term if found else None

    def _without_slips(self, goal: Goal) -> list[Goal]:
        """The goal less each choice of examples that may be slips, or some of those choices."""
        count, slips = len(self.sample), self.cegis.problem.may_miss
        if not slips or self.sample.evaluator.lanes > 1:
            return [goal]
        if comb(count, slips) > _MOST_GOALS:
            random = Random(self.bank.made)
            choices = [tuple(random.sample(range(count), slips)) for _ in range(_MOST_GOALS)]
        else:
            choices = list(combinations(range(count), slips))
        return [goal.only(np.isin(range(count), choice) - 1) for choice in choices]


class SearchContext:
    """The members of `Context` are public. The others are the insides of the engine."""

    def __init__(self, cegis: Cegis, portfolio: Callable[..., Any]) -> None:
        """`portfolio` makes the search for a sub-problem."""
        self.cegis, self.options, self._portfolio = cegis, cegis.options, portfolio
        self.budget, self.apply = cegis.budget, cegis.problem.plugins.apply
        functions = (
            f if f.grammar else evolve(f, grammar=rules.grammar, has_default_grammar=True)
            for f, rules in zip(cegis.problem.functions, cegis.rules)
        )
        self.problem = evolve(cegis.problem, functions=tuple(functions))
        self.unhinted = [starting_pcfg(each.grammar, self.options.weights) for each in cegis.rules]
        self.hints = [self.options.hints.get(f.name, Hints()) for f in self.problem.functions]
        self.start = [
            hinted(pcfg, hints.counts(rules.grammar)) if self.options.hints else pcfg
            for pcfg, hints, rules in zip(self.unhinted, self.hints, cegis.rules)
        ]
        self.learned: Sequence[PCFG] = self.start
        self.fits: Fits = [{} for _ in cegis.rules]
        self.shared: Bidirectional | None = None
        self._sharers: dict[object, Steps] = {}
        self.allowance = self.seconds = 0.0
        """For the strategy whose turn it is: the work that it has left, and its seconds so far."""
        self.verdict: Verdict | None = None
        """On the last candidate of that strategy."""
        self.posers: Sequence[str] = ()
        """Its name, after those of the strategies that have posed this problem."""
        self.others = 0
        """The other strategies that have not ended."""
        self.part = WHOLE
        self.banker = ""
        """The strategy that fills the shared bank."""
        self.readers: set[str] = set()
        """Those that have looked at it."""
        self.is_bank_wanted = False
        """Whether one has, or has waited."""

    @property
    def size(self) -> float:
        return self.cegis.size

    @property
    def examples(self) -> list[tuple[tuple[Value, ...], Value]]:
        return [
            (e.inputs[0], e.output.value) for e in self.cegis.specification.examples if e.output
        ]

    @cached_property
    def reference(self) -> Term | None:
        if not self.options.reference or len(self.problem.functions) != 1:
            return None
        return next((inline(each.body) for each in equations(self.problem)), None)

    @cached_property
    def hinted_programs(self) -> list[Bodies]:
        """The few hints that satisfy the most examples, the best first."""
        given, cegis = programs(self.cegis.problem, self.options.hints), self.cegis
        given = [
            each
            for each in given
            if all(map(cegis.evaluator.can_apply, operators_in(*each.values())))
        ]
        satisfied = cegis.working.sample.satisfied
        return sorted(given, key=lambda each: -satisfied(each).count())[:_HINTED_PROGRAMS]

    @cached_property
    def library_rules(self) -> list[Rules]:
        """The rules of each function, with a macro for each entry of the library that they derive.

        `production.build` writes a macro out. A bank on these rules rules out no sizes.
        """
        if not self.options.library:
            return self.cegis.rules
        from probe_core.search.macros import macros_for

        library, plugins = self.options.library, self.problem.plugins
        macros = partial(macros_for, library=library, plugins=plugins, meter=self.budget)
        return [rules.with_macros(macros) for rules in self.cegis.rules]

    @cached_property
    def has_macros(self) -> bool:
        """Whether some entry of the library is of use."""
        return any(rules.has_macros for rules in self.library_rules)

    def learn_from(self, bodies: Bodies, share: float, fits: Fits = ()) -> None:
        """From a program that satisfies this share of the examples, or is as near as if it did."""
        for function, rules, fit in zip(
            self.problem.functions, self.cegis.rules, fits or self.fits
        ):
            for production in rules.grammar.productions_in(bodies[function.name]):
                fit[production] = max(fit.get(production, 0.0), share)

    def concluded(self) -> Sequence[PCFG]:
        """What the search has learned in all. That of `auto` has the answer in it."""
        if self.options.is_from_paper or not self.options.learning:
            return self.learned
        if self.cegis.answer:
            self.learn_from(self.cegis.answer, ANSWER_FIT)
        return list(map(updated, self.start, self.fits))

    def spend(self, seconds: float) -> None:
        self.budget.spend(max(0, int(seconds * SECOND)))

    def lookup(self, values: Sequence[Value], nonterminal: str | None = None) -> Term | None:
        examples = [each for each in self.cegis.specification.examples if each.output]
        wanted = dict(zip(examples, values, strict=True))
        shared, name = self.shared, self._banked(nonterminal)
        if not (shared and name) or shared.sample.outputs is None:
            return None
        sort, known = shared.bank.rules.sorts[name], self.cegis.verifier.known.tables[0]
        row = self.cegis.evaluator.encode(sort, [wanted[each] for each in shared.sample.examples])
        if (place := shared.bank.programs[name].store.find(row[None])[0]) < 0:
            return None
        term = shared.bank.term_at(name, place)
        return term if all(map(sort.is_equal, known.values(term), values)) else None

    def terms(self, nonterminal: str | None = None) -> Iterator[Term]:
        if (name := self._banked(nonterminal)) and (shared := self.shared):
            for place in range(shared.bank.programs[name].store.count):
                yield shared.bank.term_at(name, place)

    def partial_solutions(self) -> Iterator[Term]:
        if self._banked(None) and (shared := self.shared) and len(self.problem.functions) == 1:
            yield from map(shared.bank.origins.term, chain(*shared.partial))

    def _banked(self, nonterminal: str | None) -> str | None:
        """The name under which the shared bank keeps its programs, if it does."""
        rules, self.is_bank_wanted = self.cegis.rules[0], True
        self.readers.add(self.posers[-1])
        name = rules.start if nonterminal is None else rules.alias(nonterminal)
        return name if self.shared and name in self.shared.bank.programs else None

    def solve(
        self, problem: Problem, *, search: str = "auto", seconds: float = inf
    ) -> Generator[None, None, Bodies | None]:
        inner = None
        with suppress(Unsolved, BankFull):  # which say nothing of the outer problem
            inner = self.subsearch(problem, search)
            with closing(inner.steps()) as steps:
                while not inner.is_settled and inner.work < seconds * SECOND:
                    yield next(steps)
        return inner.cegis.answer if inner else None

    def subsearch(self, problem: Problem, search: str = "auto") -> Any:
        """The portfolio for a sub-problem. It draws on this search's budget."""
        options = evolve(self.options, search=search, weights=None, hints={}, minimize=False)
        problem, evaluator = evolve(problem, is_subproblem=True), self.cegis.evaluator
        # One that packs examples serves only its own problem.
        shared = evaluator if evaluator.lanes == 1 else None
        inner = Cegis(problem, options, self.budget, Observer(), shared, poser=self.cegis.aids)
        return self._portfolio(inner, self.posers)

    def new_shared_bank(self) -> Bidirectional:
        """Dropping the searches on the earlier bank frees its memory."""
        self.close()
        self.banker = self.posers[-1]
        self.shared = Bidirectional(self.cegis, [node_count] * len(self.fits), self.fits)
        return self.shared

    def close(self) -> None:
        """Frees the banks. Their searches refer to this context, which makes a reference cycle."""
        self.shared, self._sharers = None, {}

    def on_shared_bank(self, search: Callable[[Bidirectional], Steps]) -> Steps:
        """The search's steps, begun again with each new bank. It waits while there is none."""
        self.readers.add(self.posers[-1])
        while True:
            if self.shared is None or self.shared.is_over:
                yield WAIT
                continue
            if search not in self._sharers:
                self._sharers[search] = search(self.shared)
            yield next(self._sharers[search], WAIT)
