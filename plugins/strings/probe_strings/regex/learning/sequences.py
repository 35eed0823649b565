"""A beam search for a sequence of pieces that accepts some strings and rejects others.

The best one has the shortest description: of itself, and of the accepted strings, given it.
Of those that reject the same strings, `[0-9]{4}-[0-9]{2}` is thus better than `.{7}`.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import compress, count
from math import log2
from string import punctuation
from typing import NamedTuple

from probe_strings.regex.automata import Automaton
from probe_strings.regex.learning.pieces import KINDS, Pieces, common_prefix, longest
from probe_strings.regex.learning.writing import Regex

# In bits.
_NODE = 8
_GOING_ON, _STOPPING = log2(4 / 3), 2
_CHARACTER = 3
"""A low guess for each character that is left."""

_WITNESSES = 8
"""The strings weigh as so many, however many they are."""

_KINDS = (*KINDS, *punctuation, " ")

_STAGES = 32
"""Sequences compete for the beam with those that have consumed about as much."""

_STEP = 4e-6
"""Seconds to match a piece with a string."""


class _Step(NamedTuple):
    piece: Regex
    rests: tuple[str, ...]
    bits: float


class Allowance:
    """Seconds of work for some searches. The other strategies wait meanwhile."""

    def __init__(self, seconds: float, report: Callable[[float], None]) -> None:
        self.left, self._report = seconds, report

    def spend(self, seconds: float) -> None:
        self.left -= seconds
        self._report(seconds)


class Sequences:
    def __init__(self, pieces: Pieces, allowance: Allowance) -> None:
        self._pieces, self._allowance = pieces, allowance
        self._steps: dict[tuple[str, ...], list[_Step]] = {}
        self._choices: dict[Automaton, list[int]] = {}

    def best(self, accept: Sequence[str], reject: Sequence[str], beam: int) -> list[Regex] | None:
        """An accepted string is cut in one way, and a rejected one in every way."""
        weight, total = _WITNESSES / len(accept), sum(map(len, accept)) + 1
        serials, taken, seen = count(), Counter[int](), set()
        queue = [(0.0, next(serials), 0.0, tuple(accept), frozenset(reject), list[Regex]())]
        while queue and self._allowance.left > 0:
            _, _, bits, rests, others, pieces = heappop(queue)
            if taken[stage := _stage(rests, total)] >= beam:
                continue
            if pieces:
                self._allowance.spend(_STEP * len(others))
                others = pieces[-1].language.automaton.rests(others)
            if (rests, others) in seen or not others.isdisjoint(rests):
                continue
            if not any(rests):
                return pieces
            seen.add((rests, others))
            taken[stage] += 1
            for step in self._steps_from(rests):
                cost = bits + _NODE * (1 + step.piece.size) + weight * step.bits
                rank = cost + weight * _CHARACTER * sum(map(len, step.rests))
                heappush(
                    queue, (rank, next(serials), cost, step.rests, others, [*pieces, step.piece])
                )
        return None

    def _steps_from(self, texts: tuple[str, ...]) -> list[_Step]:
        if texts not in self._steps:
            self._steps[texts] = list(self._new_steps(texts))
        return self._steps[texts]

    def _new_steps(self, texts: Sequence[str]) -> Iterator[_Step]:
        """A piece takes all that it can of each text, or all but the ending that they share."""
        ending = len(common_prefix([text[::-1] for text in texts]))
        stems = [text[: len(text) - ending] for text in texts]
        for piece in self._pieces.before(texts):
            self._allowance.spend(_STEP * (50 + sum(map(len, texts)) / 4))
            automaton = piece.language.automaton
            greedy = [text[: longest(automaton, text)] for text in texts]
            for taken in [greedy, stems] if ending else [greedy]:
                if any(taken) and all(map(automaton.accepts, taken)):
                    rests = tuple(map(str.removeprefix, texts, taken))
                    yield _Step(piece, rests, self._bits(automaton, taken))

    def _bits(self, automaton: Automaton, texts: Sequence[str]) -> float:
        """To say which of its strings these are. Bounds on a length that varies earn nothing."""
        if automaton not in self._choices:
            self._choices[automaton] = [_choices(automaton, row) for row in automaton.moves]
        choices, bits = self._choices[automaton], 0.0
        varies = any(compress(choices, automaton.final))
        for text in texts:
            state, bits = 0, bits + varies * (_GOING_ON * len(text) + _STOPPING)
            for letter in automaton.spell(text):
                state, bits = automaton.moves[state][letter], bits + log2(choices[state])
        return bits


def _choices(automaton: Automaton, row: Sequence[int]) -> int:
    """Of the next character. Any digit counts as all, and so on: examples share those by chance."""
    live = {letter for letter, target in enumerate(row) if target != automaton.dead}
    return len(live) and max(
        1, sum(len(k) for k in _KINDS if live.intersection(automaton.spell(k)))
    )


def _stage(rests: Sequence[str], total: int) -> int:
    return -(-_STAGES * sum(map(len, rests)) // total)
