"""Minimal deterministic automata over ranges of characters. Each language has exactly one."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

CHARACTERS = 0x30000

MOST_STEPS = 400_000
"""In making one automaton. A step follows one move of one state of an operand."""

_STATE = 32
"""The steps that a new state is worth."""

Rows = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Automaton:
    """Characters that it treats alike are one *letter*. State 0 is the start."""

    cuts: tuple[int, ...]
    """The codes at which a range of characters starts, after the first."""
    letters: tuple[int, ...]
    """Of each range."""
    moves: tuple[tuple[int, ...], ...]
    """For each state, the next one on each letter."""
    final: tuple[bool, ...]

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.cuts, self.letters, self.moves, self.final))

    @cached_property
    def dead(self) -> int:
        """The state from which nothing is accepted, or -1."""
        sinks = (state for state, row in enumerate(self.moves) if {*row} == {state})
        return next((state for state in sinks if not self.final[state]), -1)

    @cached_property
    def _ascii(self) -> bytes:
        bounds = [0, *(cut for cut in self.cuts if cut < 128), 128]
        ranges = zip(self.letters, bounds, bounds[1:])
        return b"".join(bytes([letter]) * (end - at) for letter, at, end in ranges) + bytes(128)

    def letter(self, code: int) -> int:
        return self.letters[bisect(self.cuts, code)]

    def spell(self, text: str) -> Sequence[int]:
        if text.isascii():
            return text.encode().translate(self._ascii)
        return [self.letter(ord(character)) for character in text]

    def accepts(self, text: str) -> bool:
        state, moves = 0, self.moves
        for letter in self.spell(text):
            state = moves[state][letter]
        return self.final[state]

    def ends(self, letters: Sequence[int], start: int = 0) -> Iterator[int]:
        """Where the matches that begin at `start` end, the shortest first."""
        state = 0
        for at in range(start, len(letters)):
            if self.final[state]:
                yield at
            if (state := self.moves[state][letters[at]]) == self.dead:
                return
        if self.final[state]:
            yield len(letters)

    def rests(self, texts: Iterable[str]) -> frozenset[str]:
        """What is left of the texts after each match at their start."""
        return frozenset([text[end:] for text in texts for end in self.ends(self.spell(text))])


def word(text: str) -> Automaton:
    codes = [ord(character) for character in text]
    own = {code: code for code in codes}
    ranges = _Ranges({cut for code in own for cut in (code, code + 1)}, own.get)

    def moves(at: int) -> list[int]:
        wanted = codes[at] if 0 <= at < len(codes) else -1
        return [at + 1 if kind == wanted else -1 for kind in ranges.kinds]

    return _explored(ranges, 0, moves, lambda at: at == len(codes))


def one_of(first: int, last: int) -> Automaton:
    """Of the single characters with these codes and those between."""
    ranges = _Ranges({first, last + 1}, lambda code: first <= code <= last)

    def moves(state: int) -> list[int]:
        return [1 if is_inside and state == 0 else 2 for is_inside in ranges.kinds]

    return _explored(ranges, 0, moves, lambda state: state == 1)


def complement(a: Automaton) -> Automaton:
    return Automaton(a.cuts, a.letters, a.moves, tuple(not final for final in a.final))


def product(a: Automaton, b: Automaton, join: Callable[[bool, bool], bool]) -> Automaton:
    ranges = _common(a, b)

    def moves(pair: tuple[int, int]) -> list[tuple[int, int]]:
        left, right = a.moves[pair[0]], b.moves[pair[1]]
        return [(left[i], right[j]) for i, j in ranges.kinds]

    return _explored(ranges, (0, 0), moves, lambda pair: join(a.final[pair[0]], b.final[pair[1]]))


def concatenation(a: Automaton, b: Automaton) -> Automaton:
    """A state has one of `a`, and all those of `b` that some split of the text leads to."""
    ranges = _common(a, b)

    def entered(first: int, rest: set[int]) -> tuple[int, frozenset[int]]:
        if a.final[first]:
            rest.add(0)
        rest.discard(b.dead)
        return first, frozenset(rest)

    def moves(state: tuple[int, frozenset[int]]) -> list[Any]:
        left, rights = a.moves[state[0]], [b.moves[each] for each in state[1]]
        return [entered(left[i], {right[j] for right in rights}) for i, j in ranges.kinds]

    def is_final(state: tuple[int, frozenset[int]]) -> bool:
        return any(b.final[each] for each in state[1])

    return _explored(ranges, entered(0, set()), moves, is_final, lambda state: 1 + len(state[1]))


def repetition(a: Automaton, least: int, most: float) -> Automaton:
    """A state says whether it accepts, and has each state of `a` with the rounds before it."""
    ranges, least = _common(a), 0 if a.final[0] else least

    def after(pairs: Iterable[tuple[int, int]], letter: int) -> Hashable:
        moved = [(rounds, to) for rounds, at in pairs if (to := a.moves[at][letter]) != a.dead]
        done = [rounds + 1 for rounds, at in moved if a.final[at]]
        again = [(min(n, least) if most == float("inf") else n, 0) for n in done if n < most]
        return max(done, default=-1) >= least, _undominated(moved + again, least)

    def moves(state: Any) -> list[Hashable]:
        return [after(state[1], letter) for (letter,) in ranges.kinds]

    start = least == 0 <= most, frozenset([(0, 0)] if max(least, 1) <= most else [])
    return _explored(ranges, start, moves, lambda state: state[0], lambda state: 1 + len(state[1]))


def _undominated(pairs: list[tuple[int, int]], least: int) -> frozenset[tuple[int, int]]:
    """Once the round under way is enough, fewer rounds allow all that more do."""
    pairs.sort(reverse=True)
    best = {(min(rounds + 1, least), at): (rounds, at) for rounds, at in pairs}
    return frozenset(best.values())


class _Ranges:
    """Ranges of characters, each with the number of its kind."""

    def __init__(self, cuts: set[int], kind_of: Callable[[int], Hashable]) -> None:
        self.cuts = sorted(cuts - {0, CHARACTERS})
        numbers: dict[Any, int] = {}
        self.letters = [numbers.setdefault(kind_of(at), len(numbers)) for at in (0, *self.cuts)]
        self.kinds = list(numbers)


def _common(*automata: Automaton) -> _Ranges:
    """A kind of range is a letter of each automaton."""
    cuts = {cut for each in automata for cut in each.cuts}
    return _Ranges(cuts, lambda code: tuple([each.letter(code) for each in automata]))


def _explored(
    ranges: _Ranges,
    start: Hashable,
    moves: Callable[[Any], Sequence[Hashable]],
    is_final: Callable[[Any], bool],
    size: Callable[[Any], int] = lambda state: 1,
) -> Automaton:
    """Of the states that can be reached, numbered in the order in which they are."""
    states, numbers, rows, steps = [start], {start: 0}, [], 0
    for state in states:
        if (steps := steps + _STATE + size(state) * len(ranges.kinds)) > MOST_STEPS:
            raise OverflowError(f"its automaton takes more than {MOST_STEPS:,} steps to make")
        row = []
        for target in moves(state):
            row.append(number := numbers.setdefault(target, len(states)))
            if number == len(states):
                states.append(target)
        rows.append(row)
    return _minimal(ranges, rows, [is_final(state) for state in states])


def _minimal(ranges: _Ranges, rows: Rows, final: Sequence[bool]) -> Automaton:
    """Merges states, then letters, then neighbouring ranges. Each keeps the order of its first."""
    numbers: dict[int, int] = {}
    merged = [numbers.setdefault(block, len(numbers)) for block in _blocks(rows, final)]
    kept = dict(zip(merged, range(len(rows)))).values()
    columns: dict[tuple[int, ...], int] = {}
    renamed = [
        columns.setdefault(tuple([merged[to] for to in column]), len(columns))
        for column in zip(*[rows[state] for state in kept])
    ]
    letters = [renamed[letter] for letter in ranges.letters]
    changes = [at for at in range(len(ranges.cuts)) if letters[at] != letters[at + 1]]
    return Automaton(
        tuple([ranges.cuts[at] for at in changes]),
        (0, *[letters[at + 1] for at in changes]),
        tuple(zip(*columns)),
        tuple([final[state] for state in kept]),
    )


def _blocks(rows: Rows, final: Sequence[bool]) -> list[int]:
    """For each state, a number that it shares with those that accept the same (Hopcroft)."""
    sources: list[list[tuple[int, int]]] = [[] for _ in rows]
    blocks, block_of = [set[int](), set[int]()], list(map(int, final))
    for state, row in enumerate(rows):
        blocks[final[state]].add(state)
        for letter, target in enumerate(row):
            sources[target].append((letter, state))
    pending = [min(blocks, key=len)]
    while pending:
        entering = defaultdict(list)
        for target in pending.pop():
            for letter, state in sources[target]:
                entering[letter].append(state)
        for states in entering.values():
            parts = defaultdict(set)
            for state in states:
                parts[block_of[state]].add(state)
            for number, part in parts.items():
                if len(part) < len(block := blocks[number]):
                    smaller = part if 2 * len(part) <= len(block) else block - part
                    block -= smaller
                    for state in smaller:
                        block_of[state] = len(blocks)
                    blocks.append(smaller)
                    pending.append(smaller)
    return block_of
