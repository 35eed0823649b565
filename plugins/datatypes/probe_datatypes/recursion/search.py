"""The strategy: a search over programs with holes, which fills first what small examples need.

Each hole has a stream of fillings. A stream gets work in proportion to the likelihood of the
choices that led to it, as in Levin's search. Once there is an answer, only cheaper ones are sought.
"""

from collections.abc import Generator, Iterator
from heapq import heappop, heappush
from itertools import count
from math import inf, log2
from typing import NamedTuple

from probe_core.plugin import Context, Term
from probe_datatypes.recursion.bank import Banks
from probe_datatypes.recursion.cost import cost_of
from probe_datatypes.recursion.goals import Goals
from probe_datatypes.recursion.machine import Machine
from probe_datatypes.recursion.programs import Fillings, Gap, Goal, Program, Runner, as_term, gaps_in
from probe_datatypes.recursion.refinements import K, Refinements, Refiner, Surprise
from probe_datatypes.recursion.rules import Rules

_STEP = 1e-6
"""In seconds."""
_FIRST_SLICE, _LONGEST_SLICE = 200, 5_000
_FIRST_GOALS = 24


def recursion(context: Context) -> Iterator[Term | None]:
    (function,) = context.problem.functions
    machine = Machine(function)
    goals = Goals(context, machine)
    machine.values.largest = 64 + 4 * goals.largest
    rules = Rules(function, context.apply, goals.constants())
    constants = [each for own in rules.constants.values() for each in own]
    sorts = [*rules.sorts.values(), *(parameter.sort for parameter in function.parameters)]
    banks = Banks(machine, rules, goals.samples(sorts, constants))
    search = _Search(context, banks, goals)
    while missed := (yield from search.run()):
        search.working += missed


class _Stream(NamedTuple):
    priority: float
    order: int
    refinements: Refinements
    program: Program
    surprise: Surprise
    work: int


class _Search:
    def __init__(self, context: Context, banks: Banks, goals: Goals) -> None:
        self._context, self._banks, self._goals = context, banks, goals
        self._machine, self._root = banks.machine, Gap(banks.given({}), banks.rules.start)
        self._runner = Runner(self._machine, self._root, 1_000 + 100 * goals.largest)
        self._refiner = Refiner(banks, self._runner)
        # The others hold or fail whatever the program is.
        self._all = [goal for goal in goals.all if self._runner.run({}, {}, [goal])]
        half = _FIRST_GOALS // 2
        self.working = self._all[:half] + self._all[half :: 1 + len(self._all[half:]) // half]
        self._streams: list[_Stream] = []
        self._order, self._reported, self._accepted = count(), 0, inf

    def run(self) -> Generator[Term | None, None, list[Goal]]:
        """Returns further goals, if those so far have let a wrong program through."""
        self._streams, self._refiner.bound = [], self._accepted
        best, due = None, inf
        self._start({}, Surprise())
        while self._streams or best:
            for program in self._advance() if self._streams else ():
                fillings = self._completed(program)
                if not fillings:
                    continue
                term = as_term(fillings, self._root, self._banks.rules.is_uniform)
                self._machine.steps += 30 * term.size
                if (cost := cost_of(self._machine.function, term)) < self._refiner.bound:
                    others = (goal for goal in self._all if goal not in self.working)
                    if goal := next((g for g in others if self._misses(fillings, g)), None):
                        return [goal]
                    self._refiner.bound, best = cost, term
                    due = min(due, 1.25 * self._machine.steps + 10_000)
                    self._reopen(program.fillings)
            self._context.spend((self._machine.steps - self._reported) * _STEP)
            self._reported = self._machine.steps
            if not (best and (self._machine.steps > due or not self._streams)):
                yield None
                continue
            yield best
            best, due, verdict = None, inf, self._context.verdict
            if verdict.kind == "right" or (verdict.kind == "unknown" and self._context.size < inf):
                self._accepted = self._refiner.bound
            self._refiner.bound = self._accepted
            if verdict.kind == "wrong":
                new = (g for g in self._goals.at(verdict.counterexample) if g not in self.working)
                if missed := [goal for goal in new if self._runner.run({}, {}, [goal])]:
                    return missed
        return []

    def _advance(self) -> Iterator[Program]:
        """Gives the foremost stream a slice of work. Yields the programs that meet every goal."""
        priority, _, refinements, program, surprise, work = heappop(self._streams)
        machine, began = self._machine, self._machine.steps
        machine.steps += 5
        if program.cost >= self._refiner.bound:
            return
        if _priority(refinements, surprise, work) > priority:
            self._push(refinements, program, surprise, work)
            return
        for refined in refinements:
            if refined and refined[0].cost < self._refiner.bound:
                if refined[0].waiting:
                    self._open(refined[0], Surprise(refined[1], surprise))
                else:
                    yield refined[0]
            if machine.steps > began + min(work, _LONGEST_SLICE):
                self._push(refinements, program, surprise, work + machine.steps - began)
                return

    def _open(self, program: Program, surprise: Surprise) -> None:
        sizes = self._machine.values.sizes
        gap, _ = min(
            program.waiting,
            key=lambda pair: (pair[0] is not pair[1].part, K['BASE'] * len(pair[0].bank.names), sum([sizes[n] for n in pair[1].inputs])),
        )
        self._machine.steps += 5 + len(program.waiting)
        of_splits = Surprise(0, surprise)
        self._push(self._refiner.terms(program, gap, of_splits), program, surprise, _FIRST_SLICE)
        self._push(self._refiner.splits(program, gap), program, of_splits, 2 * _FIRST_SLICE)

    def _push(self, refinements: Refinements, program: Program, surprise: Surprise, work: int) -> None:
        priority, order = _priority(refinements, surprise, work), next(self._order)
        heappush(self._streams, _Stream(priority, order, refinements, program, surprise, work))

    def _start(self, fillings: Fillings, surprise: Surprise) -> None:
        if (program := self._runner.started(fillings, self.working[::-1])) and program.waiting:
            self._open(program, surprise)

    def _reopen(self, fillings: Fillings) -> None:
        """Each case of the best program is sought anew, with the others as they are."""
        for gap in (gap for gap in fillings if gap is not self._root and K["REOPEN"] < 20):
            inside = gaps_in(fillings, gap)
            self._start({g: own for g, own in fillings.items() if g not in inside}, Surprise(K["REOPEN"]))

    def _completed(self, program: Program) -> Fillings | None:
        """A case that no example reaches gets a constant, or else the cheapest term."""
        fillings = dict(program.fillings)
        for gap in (gap for gap in gaps_in(fillings, self._root) if gap not in fillings):
            levels = (gap.bank.level(gap.nonterminal, cost) for cost in range(1, 5))
            entries = next(filter(None, ([e for e in own if e and not e.calls] for own in levels)), [])
            if not entries:
                return None
            fillings[gap] = min(entries, key=lambda each: len(set(each.row)) > 1)
        return fillings

    def _misses(self, fillings: Fillings, goal: Goal) -> bool:
        return self._runner.run(fillings, {}, [goal]) is None


def _priority(refinements, surprise: Surprise, work: int) -> float:
    return surprise.total + K["WORK" if refinements.__name__ == "terms" else "SWORK"] * log2(work / _FIRST_SLICE)
