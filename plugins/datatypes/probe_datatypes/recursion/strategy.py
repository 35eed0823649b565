"""The strategy: it offers ever cheaper programs, and those that are nearly as cheap."""

from collections.abc import Generator, Iterator
from math import inf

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


def recursion(context: Context) -> Iterator[Term | None]:
    strategy = _Strategy(context)
    while missed := (yield from strategy.run()):
        strategy.working += missed


class _Strategy:
    def __init__(self, context: Context) -> None:
        (function,) = context.problem.functions
        self._context, self._function = context, function
        self._machine = machine = Machine(function)
        self._goals = goals = Goals(context, machine)
        machine.values.largest = 64 + 4 * goals.largest
        self._rules = rules = Rules(function, context.apply, goals.constants())
        constants = [each for own in rules.constants.values() for each in own]
        sorts = [parameter.sort for parameter in function.parameters]
        banks = Banks(machine, rules, goals.samples([*rules.sorts.values(), *sorts], constants))
        self._runner = Runner(
            machine, Gap(banks.given({}), rules.start), 1_000 + 100 * goals.largest
        )
        self._refiner = Refiner(banks, self._runner)
        self._probes = goals.probes(sorts, _PROBES)
        self._all = list(filter(self._depends_on_program, goals.all))
        half = _FIRST_GOALS // 2
        self.working = self._all[:half] + self._all[half :: 1 + len(self._all[half:]) // half]
        self._reported, self._accepted = 0, inf
        self._behaviours: set[tuple[int, ...]] = set()

    def run(self) -> Generator[Term | None, None, list[Goal]]:
        """Returns further goals, if the working ones have let a wrong program through."""
        machine, refiner = self._machine, self._refiner
        search = Search(machine, self._runner, refiner, self.working)
        best, least, due, rivals = None, self._accepted, inf, list[Term]()
        while best or not search.is_over:
            refiner.bound = least + _NEAR
            for found in () if search.is_over else search.advance():
                if not (fillings := completed(found, self._runner.root)):
                    continue
                term = as_term(fillings, self._runner.root, self._rules.is_uniform)
                machine.steps += 30 * term.size
                if (cost := cost_of(self._function, term)) > least + _NEAR:
                    continue
                if goal := self._missed(fillings):
                    return [goal]
                is_new = self._is_new(fillings, cost < least)
                if cost < least:
                    # A proof may take long, so a program first waits a little for a better one.
                    rivals += [best] if best and least <= cost + _NEAR else []
                    best, least, due = term, cost, min(due, 1.25 * machine.steps + 10_000)
                    search.reopen(found)
                elif is_new:
                    rivals.append(term)
            self._context.spend((machine.steps - self._reported) * _STEP)
            self._reported = machine.steps
            if best and (machine.steps > due or search.is_over):
                if missed := (yield from self._offer(best, least)):
                    return missed
                best, least, due = None, self._accepted, inf
            while rivals and not best:
                yield rivals.pop()
            yield None
        return []

    def _offer(self, program: Term, cost: float) -> Generator[Term, None, list[Goal]]:
        yield program
        verdict = self._context.verdict
        if verdict.kind == "right" or (verdict.kind == "unknown" and self._context.size < inf):
            self._accepted = cost
        goals = self._goals.at(verdict.counterexample) if verdict.kind == "wrong" else ()
        return [g for g in goals if g not in self.working and self._depends_on_program(g)]

    def _depends_on_program(self, goal: Goal) -> bool:
        return bool(self._runner.run({}, {}, [goal]))

    def _missed(self, fillings: Fillings) -> Goal | None:
        others = (goal for goal in self._all if goal not in self.working)
        return next((g for g in others if self._runner.run(fillings, {}, [g]) is None), None)

    def _is_new(self, fillings: Fillings, is_best: bool) -> bool:
        """Whether it behaves unlike the best program, and unlike the rivals of that so far."""
        self._behaviours = set() if is_best else self._behaviours
        if (known := len(self._behaviours)) <= _MOST_RIVALS:
            self._behaviours.add(self._runner.values(fillings, self._probes))
        return len(self._behaviours) > known
