"""A set of rows, in order of arrival.

The hash table has open addressing. An entry is `tag << 32 | position + 1`, or 0 if the slot is
empty. The tag is a 31-bit hash whose top bits give the slot, so the table can grow without
reading a row. Rows with equal tags are compared in full: no program is lost to a collision.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Evaluator
from probe_core.evaluator.meter import CALL
from probe_core.evaluator.words import Pointer, prefetch, signed, unsigned

AHEAD = 16
"""How many rows ahead the table is fetched into the cache."""

POSITION = 0xFFFF_FFFF
_MIX = 0x2545_F491_4F6C_DD1D
_LOAD = 0.65
_LARGE = 1 << 20
_STRETCH = 1 << 20


class Store:
    """Each row comes with a number of the caller's choosing, its `label`."""

    def __init__(
        self, evaluator: Evaluator, width: int, ceiling: Callable[[], int] = lambda: 1 << 30
    ) -> None:
        self.evaluator, self.width, self._ceiling = evaluator, width, ceiling
        self.count = 0
        self._rows, self._labels = np.empty((0, width), np.int64), np.empty(0, np.int64)
        self._slots = self._table = np.zeros(1 << 11, np.int64)
        self._shift = 31 - 11
        self._everything = np.full(width, -1)

    @property
    def rows(self) -> Words:
        return self._rows[: self.count]

    @property
    def labels(self) -> Words:
        return self._labels[: self.count]

    def growth(self, more: int) -> int:
        """The bytes that adding this many rows may take."""
        crowded = self.count + more > _LOAD * len(self._table)
        return 8 * more * (self.width + 1) + crowded * self._table.nbytes

    def tags(self, block: Words, mask: Words | None = None) -> Words:
        tags = np.zeros(len(block) + AHEAD, np.int64)
        mask = self._everything if mask is None else mask
        self.evaluator.linker[_hash](block, len(block), self.width, mask, tags)
        return tags

    def add(self, block: Words, first_label: int = 0) -> slice:
        """Keeps the new rows, with labels as for `insert`. Returns where they went."""
        start = self.count
        self.reserve(len(block))
        self.insert(block, first_label)
        return slice(start, self.count)

    def insert(self, block: Words, first_label: int) -> None:
        """Room must have been reserved. Labels count up along the block."""
        self.count = self.evaluator.linker[_insert](
            block, self.tags(block), len(block), self.width, first_label,
            self._rows, self._labels, self.count, self._table, self._shift,
        )  # fmt: skip

    def find(self, block: Words) -> Words:
        """The place of each row, or -1."""
        places = np.empty(len(block), np.int64)
        self.evaluator.meter.spend(3 * CALL + len(block) * (self._probe_work + self.width))
        self.evaluator.linker[_find](
            block, self.tags(block), len(block), self.width,
            self._rows, self._table, self._shift, places,
        )  # fmt: skip
        return places

    @property
    def _probe_work(self) -> int:
        return 16 if len(self._table) > _LARGE else 8

    def reserve(self, more: int) -> None:
        """Makes room for so many rows, and pays for their insertion."""
        self.evaluator.meter.spend(3 * CALL + more * (self._probe_work + 2 * self.width))
        count = self.count + more
        if count > len(self._rows):
            rows = _roomy(count * (self.width + 1), self._ceiling)
            capacity = len(rows) // (self.width + 1)
            labels, rows = rows[:capacity], rows[capacity:][: capacity * self.width]
            rows = rows.reshape(capacity, self.width)
            rows[: self.count], labels[: self.count] = self.rows, self.labels
            self._rows, self._labels = rows, labels
        while count > _LOAD * len(self._table):
            self._double_table()

    def _double_table(self) -> None:
        """In place: from the last slot back, each entry moves to about twice as far along."""
        size = len(self._table)
        if self._shift == 0:
            raise MemoryError
        if 2 * size > len(self._slots):
            self._slots = _roomy(2 * size, self._ceiling)
            self._slots[:size] = self._table
        table = self._table = self._slots[: 2 * size]
        self._shift -= 1
        # Only near the start could an entry land among those that are yet to move.
        first = table[: min(size, 1 << 13)].copy()
        table[: len(first)] = 0
        for at in range(size, 2 * size, _STRETCH):
            table[at : at + _STRETCH] = 0
            self.evaluator.meter.spend(0)
        move = self.evaluator.linker[_rehash]
        for end in range(size, len(first), -_STRETCH):
            move(table, max(len(first), end - _STRETCH), end, table, self._shift)
            self.evaluator.meter.spend(0)
        move(first, 0, len(first), table, self._shift)


def _roomy(words: int, ceiling: Callable[[], int]) -> Words:
    """Pages cost nothing until they are written, so a large array gets all it could ever need."""
    try:
        is_small = 8 * words < _LARGE
        return np.empty(8 * words if is_small else max(ceiling() // 8, 2 * words), np.int64)
    except MemoryError:
        return np.empty(2 * words, np.int64)


def _hash(block: Pointer, count: int, width: int, mask: Pointer, tags: Pointer) -> int:
    for row in range(count):
        mixed = unsigned(width)
        for column in range(width):
            mixed = (mixed ^ unsigned(block[row * width + column] & mask[column])) * unsigned(_MIX)
            mixed ^= mixed >> unsigned(32)
        tags[row] = signed(mixed * unsigned(_MIX) >> unsigned(33))
    return count


def _slot(
    block: Pointer, row: int, tag: int, width: int, rows: Pointer, table: Pointer, shift: int
) -> int:
    """The slot that holds the row, or the empty one where it belongs."""
    slot = tag >> shift
    while table[slot]:
        if table[slot] >> 32 == tag:
            known, column = ((table[slot] & POSITION) - 1) * width, 0
            while column < width and rows[known + column] == block[row * width + column]:
                column += 1
            if column == width:
                break
        slot = (slot + 1) & (0x7FFF_FFFF >> shift)
    return slot


def _fetch(tags: Pointer, row: int, width: int, rows: Pointer, table: Pointer, shift: int) -> None:
    prefetch(table, tags[row + AHEAD] >> shift)
    # By now a nearer slot has arrived, and tells which row will be compared.
    tag = tags[row + AHEAD // 2]
    entry = table[tag >> shift]
    prefetch(rows, ((entry & POSITION) - 1) * width * (entry >> 32 == tag))


def _insert(
    block: Pointer, tags: Pointer, count: int, width: int, first_label: int,
    rows: Pointer, labels: Pointer, stored: int, table: Pointer, shift: int,
) -> int:  # fmt: skip
    for row in range(count):
        _fetch(tags, row, width, rows, table, shift)
        slot = _slot(block, row, tags[row], width, rows, table, shift)
        if not table[slot]:
            for column in range(width):
                rows[stored * width + column] = block[row * width + column]
            labels[stored] = first_label + row
            stored += 1
            table[slot] = tags[row] << 32 | stored
    return stored


def _find(
    block: Pointer, tags: Pointer, count: int, width: int,
    rows: Pointer, table: Pointer, shift: int, places: Pointer,
) -> int:  # fmt: skip
    for row in range(count):
        prefetch(table, tags[row + AHEAD] >> shift)
        places[row] = (
            table[_slot(block, row, tags[row], width, rows, table, shift)] & POSITION
        ) - 1
    return count


def _rehash(old: Pointer, start: int, end: int, table: Pointer, shift: int) -> int:
    for i in range(end - 1, start - 1, -1):
        entry, old[i] = old[i], 0
        slot = entry >> 32 + shift if entry else i
        while table[slot] and entry:
            slot = (slot + 1) & (0x7FFF_FFFF >> shift)
        table[slot] |= entry
    return end


LOOPS = (_hash, _insert, _find, _rehash)
