"""Strings as words: each distinct string is stored once, in an array that the kernels share.

A word is `offset << 12 | length`, and the empty string is 0. A string starts at a multiple of
eight bytes and ends with at least one zero byte; a character is one byte. The array also holds a
header, and a hash table whose entries are `hash << 32 | offset // 8`, placed by the hash's top
bits. A kernel builds its result at the top of the heap, and `intern` keeps it only if it is new.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from probe_core.plugin import DECLINED, Codec, peek, poke, signed, trailing_zeros, unsigned

TOP, END, TABLE, SHIFT, COUNT, LENGTHS = range(6)
"""The header. LENGTHS has a bit for each length worth building, or is -1 to keep every string."""

UNWANTED = 1
LONGEST = 4095
ONES = 0x0101_0101_0101_0101
MIX = 0x2545_F491_4F6C_DD1D


def length(word: int) -> int:
    return word & LONGEST


def offset(word: int) -> int:
    return word >> 12


def refusal(memory: Any, size: int) -> int:
    """What to return instead of building a string of this length, or 0 to go ahead."""
    if size and not memory[LENGTHS] >> (size & 63) & 1:
        return UNWANTED
    return DECLINED if size > LONGEST or memory[TOP] >= memory[END] else 0


def append(memory: Any, built: int, source: int, size: int) -> int:
    """Adds bytes to the string being built, and returns its new length."""
    at = memory[TOP] + built
    done = 0
    while done < size:
        poke(memory, at + done, peek(memory, source + done))
        done += 8
    return built + size


def intern(memory: Any, size: int) -> int:
    """The word of the string that has been built."""
    if size == 0:
        return 0
    poke(memory, memory[TOP] + size, 0)
    top, words = memory[TOP] >> 3, (size >> 3) + 1
    mixed = unsigned(0)
    for i in range(words):
        mixed = unsigned(
            (mixed ^ unsigned(memory[top + i]) ^ mixed >> unsigned(29)) * unsigned(MIX)
        )
    tag = signed(mixed >> unsigned(33))
    table, shift = memory[TABLE], memory[SHIFT]
    slot = tag >> shift
    while memory[table + slot]:
        if memory[table + slot] >> 32 == tag:
            known, same = memory[table + slot] & 0xFFFF_FFFF, 0
            while same < words and memory[known + same] == memory[top + same]:
                same += 1
            if same == words:
                return signed(known << 15 | size)
        slot = (slot + 1) & (0x7FFF_FFFF >> shift)
    if memory[LENGTHS] == -1:
        memory[table + slot] = tag << 32 | top
        memory[TOP] += 8 * words
        memory[COUNT] += 1
    return signed(top << 15 | size)


def cut(memory: Any, text: int, start: int, size: int) -> int:
    """The word of a part of the text."""
    if size == length(text):
        return text
    return refusal(memory, size) or intern(memory, append(memory, 0, offset(text) + start, size))


def occurs_at(memory: Any, text: int, part: int, start: int) -> bool:
    """Whether the part is there. It must not reach past the end of the text."""
    left, here, there = length(part), offset(text) + start, offset(part)
    while left >= 8:
        if peek(memory, here) != peek(memory, there):
            return False
        left, here, there = left - 8, here + 8, there + 8
    return (peek(memory, here) ^ peek(memory, there)) & ((1 << 8 * left) - 1) == 0


def find(memory: Any, text: int, part: int, start: int) -> int:
    """As `str.find`, looking for the part's first byte among eight at a time."""
    last = length(text) - length(part)
    if start > last or part == 0:
        return start if start <= last else -1
    first = unsigned(peek(memory, offset(part)) & 255) * unsigned(ONES)
    while start <= last:
        differs = unsigned(peek(memory, offset(text) + start)) ^ first
        hits = (differs - unsigned(ONES)) & ~differs & (unsigned(ONES) << unsigned(7))
        while hits:
            at = start + (trailing_zeros(hits) >> 3)
            if at <= last and occurs_at(memory, text, part, at):
                return at
            hits &= hits - unsigned(1)
        start += 8
    return -1


class Heap(Codec):
    """ASCII stands for itself. The first 128 other characters that come up get the other bytes."""

    def __init__(self) -> None:
        self._bytes: dict[int, int] = {}
        self._characters: dict[int, int] = {}
        self._move_to(np.zeros(1 << 17, np.int64))
        self.memory[[TOP, SHIFT]] = 64, 31

    def encode(self, value: str) -> int | None:
        if len(value) > LONGEST:
            return None
        if not value.isascii() or "\0" in value:
            for code in map(ord, value):
                if not 0 < code < 128 and code not in self._bytes:
                    if len(self._bytes) == 128:
                        return None
                    self._characters[128 + len(self._bytes)] = code
                    self._bytes[code] = 128 + len(self._bytes)
            value = value.translate(self._bytes)
        self.reserve(1)
        top = self._words[TOP]
        self._text[top : top + len(value)] = value.encode("latin-1")
        return intern(self._words, len(value))

    def decode(self, word: int) -> str:
        text = str(self._text[offset(word) : offset(word) + length(word)], "latin-1")
        return text if text.isascii() else text.translate(self._characters)

    def reserve(self, count: int) -> None:
        header = self._words
        if 3 * (header[COUNT] + count) > 2 << 31 - header[SHIFT]:
            self._grow_table(header[COUNT] + count)
        self._make_room(4 * count)
        self._words[LENGTHS] = -1

    def glance(self, count: int, wanted: Sequence[int]) -> None:
        if max(wanted) >> 62:  # a string that has no word of ours, and so no length to go by
            self.reserve(count)
            return
        self.reserve(1)
        self._words[LENGTHS] = signed(sum({1 << (length(word) & 63) for word in wanted}))

    def _make_room(self, words: int) -> None:
        top = self._words[TOP] >> 3
        if top + words >= self._words[END] >> 3:
            if top + words >= 1 << 31:
                raise MemoryError
            # Pages cost nothing until they are written, so a large heap seldom has to move.
            try:
                memory = np.empty(top + words + (1 << 29 if top >> 19 else 1 << 22), np.int64)
            except MemoryError:
                memory = np.empty(2 * (top + words), np.int64)
            memory[:top] = self.memory[:top]
            self._move_to(memory)

    def _move_to(self, memory: Any) -> None:
        self.memory, self._words = memory, memoryview(memory)
        self._text = self._words.cast("B")
        memory[END] = memory.nbytes - 2 * LONGEST

    def _grow_table(self, entries: int) -> None:
        bits = max(14, (3 * entries // 2).bit_length())
        self._make_room(1 << bits)
        memory = self.memory
        old = memory[memory[TABLE] :][: 1 << 31 - memory[SHIFT] if memory[TABLE] else 0]
        table = memory[memory[TOP] >> 3 :][: 1 << bits]
        table[:] = 0
        free = 0
        for entries in _in_order(old):
            # Each entry takes its own slot, or the one after its predecessor's.
            ranks = np.arange(len(entries))
            slots = np.maximum.accumulate(np.maximum((entries >> 63 - bits) - ranks, free)) + ranks
            free, past_the_end = int(slots[-1]) + 1, slots >= len(table)
            table[slots[~past_the_end]] = entries[~past_the_end]
            if left := int(past_the_end.sum()):
                table[np.flatnonzero(table[:4096] == 0)[:left]] = entries[past_the_end]
        memory[[TABLE, SHIFT, TOP]] = memory[TOP] >> 3, 31 - bits, memory[TOP] + table.nbytes


def _in_order(table: Any) -> Iterator[Any]:
    """A hash table's entries, sorted, a cache-full at a time. A gap divides lower from higher."""
    gaps = [at + int(table[at:][:4096].argmin()) for at in range(0, len(table), 1 << 15)]
    head = table[: gaps[0] if gaps else 0]
    wrapped = head >> 62 == 1
    pieces = [head[~wrapped], *(table[a:b] for a, b in pairwise([*gaps, len(table)]))]
    pieces[-1] = np.append(pieces[-1], head[wrapped])
    yield from (np.sort(piece[piece != 0]) for piece in pieces if piece.any())
