"""The strategy: it offers ever cheaper programs, and those that are nearly as cheap."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from math import ceil, inf
from typing import NamedTuple

from probe_core.plugin import Context, Term
from probe_datatypes.recursion.bank import Banks
from probe_datatypes.recursion.cost import cost_of
from probe_datatypes.recursion.goals import Goals
from probe_datatypes.recursion.machine import Machine
from probe_datatypes.recursion.programs import Fillings, Gap, Goal, Runner, as_term, completed
from probe_datatypes.recursion.refinements import Refiner
from probe_datatypes.recursion.rules import Rules
from probe_datatypes.recursion.search import Search

_STEP = 1e-6
"""In seconds."""
_FIRST_GOALS = 24
_NEAR, _MOST_RIVALS, _PROBES = 1.5, 12, 40
"""Rivals cost so little more than the answer, and differ from it on one of so many inputs."""
_HELD_BACK, _LEAST_HELD_BACK = 1.25, 10_000
"""A proof may take long. So a program waits for a better one until the steps have grown so much."""


def recursion(context: Context) -> Iterator[Term | None]:
    (function,) = context.problem.functions
    with closing(Machine(function)) as machine:
        goals = Goals(context, machine)
        rules = Rules(function, context.apply, goals.constants())
        sorts = [*rules.sorts.values(), *(parameter.sort for parameter in function.parameters)]
        constants = [each for own in rules.constants.values() for each in own]
        with closing(Banks(machine, rules, goals.samples(sorts, constants))) as banks:
            offers = _Offers(context, banks, goals)
            while missed := (yield from offers.run()):
                offers.working.append(missed)


class _Found(NamedTuple):
    fillings: Fillings
    term: Term
    cost: float


class _Offers:
    def __init__(self, context: Context, banks: Banks, goals: Goals) -> None:
        self._context, self._goals = context, goals
        self._machine, self._rules = banks.machine, banks.rules
        root = Gap(banks.given({}), banks.rules.start)
        self._runner = Runner(self._machine, root, most_calls=1_000 + 100 * goals.largest)
        self._refiner = Refiner(banks, self._runner)
        self._probes = goals.probes(_PROBES)
        self._all = list(filter(self._depends_on_program, goals.all))
        half = _FIRST_GOALS // 2
        smallest, others = self._all[:half], self._all[half:]
        self.working = smallest + others[:: max(1, ceil(len(others) / half))]
        """The smallest goals, some of the others, and those that have refuted a program."""
        self._reported, self._accepted = 0, inf
        self._behaviours: set[tuple[int, ...]] = set()

    def run(self) -> Generator[Term | None, None, Goal | None]:
        """Returns a further goal, if the working ones have let a wrong program through."""
        machine = self._machine
        search = Search(machine, self._runner, self._refiner, self.working)
        best, due, rivals = None, inf, list[Term]()
        while best or not search.is_over:
            self._refiner.bound = (best.cost if best else self._accepted) + _NEAR
            for fillings in () if search.is_over else search.advance():
                least = best.cost if best else self._accepted
                if not (found := self._weighed(fillings)) or found.cost > least + _NEAR:
                    continue
                if missed := self._missed(found, self._all):
                    return missed
                is_new = self._is_new(found, found.cost < least)
                if found.cost < least:
                    rivals += [best.term] if best and least <= found.cost + _NEAR else []
                    best, due = found, min(due, _HELD_BACK * machine.steps + _LEAST_HELD_BACK)
                    search.reopen(fillings)
                elif is_new:
                    rivals.append(found.term)
            self._context.spend((machine.steps - self._reported) * _STEP)
            self._reported = machine.steps
            if best and (machine.steps > due or search.is_over):
                if missed := (yield from self._offer(best)):
                    return missed
                best, due = None, inf
            while rivals and not best:
                yield rivals.pop()
            yield None
        return None

    def _weighed(self, fillings: Fillings) -> _Found | None:
        if not (whole := completed(fillings, self._runner.root)):
            return None
        term = self._rules.respelled(as_term(whole, self._runner.root, self._rules.is_uniform))
        self._machine.steps += 30 * term.size
        return _Found(whole, term, cost_of(self._machine.function, term))

    def _offer(self, found: _Found) -> Generator[Term, None, Goal | None]:
        yield found.term
        verdict = self._context.verdict
        if verdict.kind == "right" or (verdict.kind == "unknown" and self._context.size < inf):
            self._accepted = found.cost
        goals = self._goals.at(verdict.counterexample) if verdict.kind == "wrong" else ()
        return self._missed(found, filter(self._depends_on_program, goals))

    def _depends_on_program(self, goal: Goal) -> bool:
        return bool(self._runner.run({}, {}, [goal]))

    def _missed(self, found: _Found, goals: Iterable[Goal]) -> Goal | None:
        others = (goal for goal in goals if goal not in self.working)
        return next((g for g in others if self._runner.run(found.fillings, {}, [g]) is None), None)

    def _is_new(self, found: _Found, is_best: bool) -> bool:
        """Whether it behaves unlike the best program, and unlike the rivals of that so far."""
        self._behaviours = set() if is_best else self._behaviours
        if (known := len(self._behaviours)) <= _MOST_RIVALS:
            self._behaviours.add(self._runner.values(found.fillings, self._probes))
        return len(self._behaviours) > known
