"""Sets of examples. One is a bitarray; many are rows of words, which compiled loops can scan."""

from __future__ import annotations

import numpy as np
from attrs import frozen
from bitarray import bitarray

from probe_core.evaluator.encoding import Words, as_bits
from probe_core.evaluator.evaluator import Evaluator
from probe_core.search.storage.lookup import scan


@frozen(eq=False)
class Subsets:
    rows: Words
    examples: int

    @staticmethod
    def width(examples: int) -> int:
        return -(-examples // 64)

    @classmethod
    def of(cls, flags: Words) -> Subsets:
        """From a row of truth values for each set."""
        padded = np.zeros((len(flags), 64 * cls.width(flags.shape[1])), bool)
        padded[:, : flags.shape[1]] = flags
        return cls(np.packbits(padded, axis=1, bitorder="little").view(np.int64), flags.shape[1])

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, position: int) -> bitarray:
        return as_bits(self.rows[position], self.examples)

    def __and__(self, subset: bitarray) -> Subsets:
        return Subsets(self.rows & self._row(subset), self.examples)

    def __xor__(self, subset: bitarray) -> Subsets:
        return Subsets(self.rows ^ self._row(subset), self.examples)

    def take(self, positions: Words | list[int]) -> Subsets:
        return Subsets(self.rows[positions], self.examples)

    def counts(self) -> Words:
        return np.bitwise_count(self.rows.view(np.uint64)).sum(axis=1, dtype=np.int64)  # type: ignore[no-any-return]

    def union(self) -> bitarray:
        return as_bits(np.bitwise_or.reduce(self.rows), self.examples)

    def distinct(self) -> Words:
        """The position of the first of each kind. A collision only loses a set."""
        keys = self.rows @ np.arange(1, 2 * self.rows.shape[1], 2) ** 9
        return np.sort(np.unique(keys, return_index=True)[1])

    def first_supersets(self, among: Subsets, evaluator: Evaluator) -> Words:
        """For each set, the position of the first that contains it, or -1."""
        return scan(evaluator, self.rows, self.rows, among.rows)

    def undominated(self, evaluator: Evaluator) -> Words:
        """The positions of the sets that are not empty and lie within no earlier one."""
        is_first = self.first_supersets(self, evaluator) == np.arange(len(self))
        return np.flatnonzero(is_first & self.rows.any(axis=1))

    def _row(self, subset: bitarray) -> Words:
        return np.frombuffer(subset.tobytes().ljust(8 * self.rows.shape[1], b"\0"), np.int64)
