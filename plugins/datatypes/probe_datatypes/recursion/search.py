"""The search over programs with holes, which fills first what the small examples need.

Each hole has streams of fillings. A stream gets work in proportion to the likelihood of the
choices that led to it, as in Levin's search.
"""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from math import log2
from typing import NamedTuple

from probe_datatypes.recursion.machine import Machine
from probe_datatypes.recursion.programs import Fillings, Gap, Goal, Program, Runner, gaps_in
from probe_datatypes.recursion.refinements import Refinements, Refiner, Surprise

_FIRST_SLICE, _LONGEST_SLICE = 200, 5_000
"""In steps."""
_EVEN_DOUBLINGS = 5
"""Of a stream's work. Each later one counts for two bits of surprise, and not for one."""
_REOPENING = 2
"""In bits: another term for a case of a good program is so much likelier; new cases, less so."""


class _Stream(NamedTuple):
    priority: float
    order: int
    refinements: Refinements
    program: Program
    surprise: Surprise
    work: int


class Search:
    """For programs that meet the goals, and cost less than the refiner's bound."""

    def __init__(
        self, machine: Machine, runner: Runner, refiner: Refiner, goals: Sequence[Goal]
    ) -> None:
        self._machine, self._runner, self._refiner = machine, runner, refiner
        self._goals, self._order = goals[::-1], count()
        self._streams: list[_Stream] = []
        self._latest = 0.0
        """The surprise of the last stream to get a slice."""
        self._start({}, Surprise())

    @property
    def is_over(self) -> bool:
        return not self._streams

    def advance(self) -> Iterator[Fillings]:
        """Works on the foremost stream. What it finds may have holes that no goal needs."""
        priority, _, refinements, program, surprise, work = heappop(self._streams)
        machine, began = self._machine, self._machine.steps
        machine.steps += 5
        self._latest = surprise.total
        if program.cost >= self._refiner.bound:
            return
        if _priority(surprise, work) > priority:
            self._push(refinements, program, surprise, work)
            return
        for refined in refinements:
            if refined and refined[0].cost < self._refiner.bound:
                if refined[0].waiting:
                    self._open(refined[0], Surprise(refined[1], surprise))
                else:
                    yield refined[0].fillings
            if machine.steps > began + min(work, _LONGEST_SLICE):
                self._push(refinements, program, surprise, work + machine.steps - began)
                return

    def reopen(self, fillings: Fillings) -> None:
        """Each case of a good program is sought anew, with the others as they are."""
        for gap in (gap for gap in fillings if gap is not self._runner.root):
            inside = gaps_in(fillings, gap)
            kept = {other: own for other, own in fillings.items() if other not in inside}
            self._start(kept, Surprise(self._latest - _REOPENING), 2 * _REOPENING)

    def _start(self, fillings: Fillings, surprise: Surprise, for_splits: float = 0) -> None:
        if (program := self._runner.started(fillings, self._goals)) and program.waiting:
            self._open(program, surprise, for_splits)

    def _open(self, program: Program, surprise: Surprise, for_splits: float = 0) -> None:
        gap, _ = min(program.waiting, key=lambda pair: self._urgency(*pair))
        self._machine.steps += 5 + 2 * len(program.waiting)
        of_splits = Surprise(for_splits, surprise)
        self._push(self._refiner.terms(program, gap, of_splits), program, surprise, _FIRST_SLICE)
        self._push(self._refiner.splits(program, gap), program, of_splits, 2 * _FIRST_SLICE)

    def _urgency(self, gap: Gap, goal: Goal) -> tuple[bool, int, int]:
        """First a hole whose own value is known; then a base case; then one with small inputs."""
        sizes = self._machine.values.sizes
        return gap is not goal.part, len(gap.bank.names), sum([sizes[n] for n in goal.inputs])

    def _push(
        self, refinements: Refinements, program: Program, surprise: Surprise, work: int
    ) -> None:
        priority, order = _priority(surprise, work), next(self._order)
        heappush(self._streams, _Stream(priority, order, refinements, program, surprise, work))


def _priority(surprise: Surprise, work: int) -> float:
    """What has not turned up after a good deal of work is ever less likely to be there."""
    doublings = log2(work / _FIRST_SLICE)
    return surprise.total + doublings + max(0, doublings - _EVEN_DOUBLINGS)
