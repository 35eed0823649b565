"""Long chains of moves, found by a distance to the output and then shortened."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from heapq import heappop, heappush, nsmallest
from itertools import count
from math import inf
from operator import attrgetter
from typing import NamedTuple

from probe_core.evaluator.meter import PLAIN
from probe_core.search.guidance.credit import Assessor
from probe_core.search.guidance.moves import Moves
from probe_core.search.guidance.programs import Program, Values, size_of
from probe_core.search.guidance.summaries import around

_LARGEST = 1_000
"""Nodes of a chain."""
_PATIENCE = 3
"""Once so many programs in a row have moved and none has come nearer, the search is stuck."""
_MEASURING = 8 * PLAIN
"""The work of finding a distance on one example, and of keeping the program."""


class _Node(NamedTuple):
    distance: float
    size: int
    order: int
    """Settles ties."""
    program: Program
    detour: int
    """Moves since it last had the values of a part of the best answer."""


class Chains:
    """Three searches over the same moves. They yield the programs that fit, and None."""

    def __init__(self, moves: Moves, distance: Callable[[Values], float]) -> None:
        self._moves, self._calls, self._distance = moves, moves.calls, distance
        self._key, self._order = moves.calls.keys[moves.nonterminal], count()
        self._starts = [self._node(program, size_of(program)) for program in moves.starts]
        self._queue, self._nearest = sorted(self._starts), min(self._starts, default=None)
        self._seen = {self._key(program.values) for program in moves.starts}
        self._is_enlarging = any(len(rule.children) > 1 for rule in self._calls.functions)
        self._idle = 0
        self._is_cut = False
        """Whether the last beam left a program out."""

    @property
    def is_nearing(self) -> bool:
        """Whether one of the last few programs to move has come nearer than any before."""
        return self._idle < _PATIENCE

    def greedy(self) -> Iterator[Program | None]:
        """Best-first search: the nearest program that has not yet done so makes every move."""
        while self._queue or self._is_enlarging:
            if not self._queue:
                # The other searches' turns go by this one's work.
                self._calls.budget.spend(_MEASURING)
                self._idle += 1
                yield None
                continue
            yield self._fitting(node := heappop(self._queue))
            self._idle += 1
            for program, added in self._moves.after(node.program):
                if self._key(program.values) not in self._seen:
                    self._add(program, node.size + added)

    def larger_moves(self) -> Iterator[None]:
        """For when no move helps. `greedy` gets the programs with the nearest one as a leaf."""
        costs = {rule: max(1, rule.production.size) for rule in self._calls.rules}
        origin = None
        while self._is_enlarging and self._nearest and self._nearest is not origin:
            origin, assessor = self._nearest, Assessor(self._moves.nonterminal)
            for found in around(origin.program, self._calls, costs, assessor).steps():
                for program in found:
                    if self._key(program.values) not in self._seen:
                        self._add(program, size_of(program, origin.program, origin.size))
                yield None
                if self._nearest is not origin:
                    break
        self._is_enlarging = False

    def beams(self, best: Program | None) -> Iterator[Program | None]:
        """Beam search, ever wider, for smaller programs than the best."""
        for width in (2**k for k in count()):
            for found in self._beam(width, best):
                yield found
                best = found or best
            if not self._is_cut:
                return

    def _beam(self, width: int, best: Program | None) -> Iterator[Program | None]:
        """Of each size, the nearest programs go on.

        So do those that have strayed least from the best one. They find its short cuts, whatever
        the distance says.
        """
        name, last = self._moves.nonterminal, self._moves.last
        parts = [part for part in best.nodes() if part.rule.nonterminal == name] if best else []
        bound = size_of(best.parts[0] if last else best) if best else _LARGEST
        on_the_way = {self._key(part.values) for part in parts}
        least = {self._key(node.program.values): node.size for node in self._starts}
        by_size, self._is_cut = defaultdict[int, list[_Node]](list), False
        for node in self._starts:
            by_size[node.size].append(node)
        while by_size and min(by_size) < bound:
            for node in self._chosen(by_size.pop(min(by_size)), width, bool(best)):
                yield (found := self._fitting(node))
                if found:
                    self._is_cut = True
                    return
                for program, added in self._moves.after(node.program):
                    key, size = self._key(program.values), node.size + added
                    if size < least.get(key, bound):
                        least[key], detour = size, 0 if key in on_the_way else node.detour + 1
                        by_size[size].append(self._node(program, size, detour))

    def _chosen(self, nodes: list[_Node], width: int, by_detour: bool) -> list[_Node]:
        nodes = [node for node in nodes if node.distance < inf]
        self._is_cut |= len(nodes) > width
        chosen = nsmallest(width, nodes)
        if by_detour:
            chosen += nsmallest(width, nodes, attrgetter("detour", "distance"))
        return list({node.order: node for node in chosen}.values())

    def _add(self, program: Program, size: int) -> None:
        self._seen.add(self._key(program.values))
        if size < _LARGEST and (node := self._node(program, size)).distance < inf:
            heappush(self._queue, node)
            if not self._nearest or node.distance < self._nearest.distance:
                self._nearest, self._idle = node, 0

    def _node(self, program: Program, size: int, detour: int = 0) -> _Node:
        """One whose output is undefined is infinitely far."""
        self._calls.budget.spend(_MEASURING * len(program.values))
        whole = self._moves.finished(program)
        distance = self._distance(whole.values) if whole else inf
        return _Node(distance, size, next(self._order), program, detour)

    def _fitting(self, node: _Node) -> Program | None:
        whole = self._moves.finished(node.program)
        return whole if whole and self._calls.fit(whole.values) else None
