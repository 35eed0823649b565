"""Finding banked programs that meet goals."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Evaluator
from probe_core.evaluator.meter import CALL
from probe_core.evaluator.words import Pointer, prefetch
from probe_core.search.storage.store import AHEAD, POSITION, Store

Alternatives = Sequence[tuple[int, ...] | None]
"""For each example the words that will do, the most promising first, or None if any will."""

SCAN = 2
"""The work of comparing one row."""

_INDEX = 14
_FEWEST = 1024


class Lookup:
    """One store as it is now. What cannot be looked up in full is looked for among its cheapest."""

    def __init__(self, store: Store) -> None:
        self.store, self.evaluator = store, store.evaluator
        self._indexes: dict[bytes, _Index] = {}
        self._scanned: dict[bytes, float] = {}

    def find(self, words: Words, cares: Words, mask: Words, effort: float) -> Words:
        """For each row of words, the first banked row that agrees on its cares, or -1.

        Only rows that care for all the bits of the `mask` are sure to be found.
        """
        store, key = self.store, mask.tobytes()
        if key == b"\xff" * len(key):
            return store.find(words)
        # A mask that keeps coming up has earned the effort that went into it so far.
        earned = self._scanned[key] = self._scanned.get(key, 0) + effort
        reach = min(store.count, max(_FEWEST, int(earned / _INDEX)))
        index = self._indexes.get(key)
        if index is None or (index.count < store.count and 3 * index.count < reach):
            if len(words) * SCAN * reach < _INDEX * reach and earned < 4 * effort:
                return scan(self.evaluator, words, cares, store.rows[: _rows(effort / len(words))])
            if len(self._indexes) > 64:
                self._indexes.clear()
            index = self._indexes[key] = _Index(store, mask, reach)
        return index.find(words, cares)

    def admitted(self, alternatives: Alternatives, rows: int, most: int) -> tuple[Words, Words]:
        """Up to `most` of the first rows that take one of the options on every example.

        Each comes with its gain: how far from the ends of the lists its options are.
        """
        lists = [each or () for each in alternatives]
        starts = np.array([0, *accumulate(map(len, lists))])
        flat = np.fromiter(chain.from_iterable(lists), np.int64, starts[-1])
        order = np.array(
            sorted((c for c, each in enumerate(lists) if each), key=lambda c: len(lists[c])),
            np.int64,
        )
        places, gains = np.empty((2, most), np.int64)
        rows = min(rows, self.store.count)
        found = self.evaluator.linker[_admitted](
            self.store.rows, rows, self.store.width, order, len(order), starts, flat,
            np.zeros(256, np.int64), most, places, gains,
        )  # fmt: skip
        self.evaluator.meter.spend(8 * CALL + SCAN * (int(places[-1]) if found == most else rows))
        return places[:found], gains[:found]


def _rows(effort: float) -> int:
    return max(_FEWEST, int(effort / SCAN))


def scan(evaluator: Evaluator, words: Words, cares: Words, rows: Words) -> Words:
    """For each row of words, the first of the rows that agrees on its cares, or -1."""
    places = np.empty(len(words), np.int64)
    step = max(1, (1 << 24) // max(1, len(rows)))
    for at in range(0, len(words), step):
        count = min(step, len(words) - at)
        compared = evaluator.linker[_scan](
            words[at:], cares[at:], count, rows.shape[1], rows, len(rows), places[at:]
        )
        evaluator.meter.spend(2 * CALL + compared * (SCAN if count == 1 else 1))
    return places


class _Index:
    """A hash table like the store's, on some bits of its first rows. The first of a kind stays."""

    def __init__(self, store: Store, mask: Words, count: int) -> None:
        self.store, self.mask, self.count = store, mask, count
        bits = min(31, (3 * count // 2 + 1).bit_length())
        self._table, self._shift = np.zeros(1 << bits, np.int64), 31 - bits
        for first in range(0, count, 1 << 15):
            rows = store.rows[first : min(count, first + (1 << 15))]
            store.evaluator.meter.spend(3 * CALL + len(rows) * (_INDEX + store.width))
            store.evaluator.linker[_enter](
                store.tags(rows, mask), len(rows), first, self._table, self._shift
            )

    def find(self, words: Words, cares: Words) -> Words:
        store, places = self.store, np.empty(len(words), np.int64)
        store.evaluator.meter.spend(3 * CALL + len(words) * (_INDEX + store.width))
        store.evaluator.linker[_probe](
            words, cares, store.tags(words, self.mask), len(words), store.width,
            store.rows, self._table, self._shift, places,
        )  # fmt: skip
        return places


def _agrees(words: Pointer, cares: Pointer, at: int, rows: Pointer, row: int, width: int) -> bool:
    column = 0
    while column < width and (rows[row + column] ^ words[at + column]) & cares[at + column] == 0:
        column += 1
    return column == width


def _scan(
    words: Pointer,
    cares: Pointer,
    count: int,
    width: int,
    rows: Pointer,
    size: int,
    places: Pointer,
) -> int:
    compared = 0
    for goal in range(count):
        at = goal * width
        lead = 0
        while lead < width - 1 and cares[at + lead] == 0:
            lead += 1
        word, care = words[at + lead], cares[at + lead]
        row = 0
        while row < size and (
            (rows[row * width + lead] ^ word) & care
            or not _agrees(words, cares, at, rows, row * width, width)
        ):
            row += 1
        places[goal] = row if row < size else -1
        compared += row
    return compared


def _tagged(table: Pointer, tag: int, shift: int) -> int:
    slot = tag >> shift
    while table[slot] and table[slot] >> 32 != tag:
        slot = (slot + 1) & (0x7FFF_FFFF >> shift)
    return slot


def _enter(tags: Pointer, count: int, first: int, table: Pointer, shift: int) -> int:
    for row in range(count):
        prefetch(table, tags[row + AHEAD] >> shift)
        slot = _tagged(table, tags[row], shift)
        if not table[slot]:
            table[slot] = tags[row] << 32 | (first + row + 1)
    return count


def _probe(
    words: Pointer, cares: Pointer, tags: Pointer, count: int, width: int,
    rows: Pointer, table: Pointer, shift: int, places: Pointer,
) -> int:  # fmt: skip
    for goal in range(count):
        prefetch(table, tags[goal + AHEAD] >> shift)
        row = (table[_tagged(table, tags[goal], shift)] & POSITION) - 1
        found = row >= 0 and _agrees(words, cares, goal * width, rows, row * width, width)
        places[goal] = row if found else -1
    return count


def _bit(word: int) -> int:
    """A place in a filter of 2**14 bits."""
    return (word ^ word >> 15 ^ word >> 29) & 0x3FFF


def _admitted(
    rows: Pointer, size: int, width: int, order: Pointer, columns: int, starts: Pointer,
    alternatives: Pointer, bits: Pointer, most: int, places: Pointer, gains: Pointer,
) -> int:  # fmt: skip
    for i in range(starts[width]):
        bits[_bit(alternatives[i]) >> 6] |= 1 << (_bit(alternatives[i]) & 63)
    found = 0
    for row in range(size):
        gain = 0
        for i in range(columns):
            word, end = rows[row * width + order[i]], starts[order[i] + 1]
            at = starts[order[i]] if bits[_bit(word) >> 6] >> (_bit(word) & 63) & 1 else end
            while at < end and alternatives[at] != word:
                at += 1
            if at == end:
                break
            gain += end - at - 1
        else:
            places[found], gains[found] = row, gain
            found += 1
            if found == most:
                break
    return found


LOOPS = (_scan, _enter, _probe, _admitted)
