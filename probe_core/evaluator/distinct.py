"""The combinations of arguments in a block, so that a plain function meets each only once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.linker import Linker
from probe_core.evaluator.words import Pointer


def distinct(operands: Sequence[Words], linker: Linker) -> tuple[Words, Words]:
    """The first position of each combination of arguments; and for each position, which it has."""
    count, bits = len(operands[0]), (2 * len(operands[0])).bit_length()
    firsts, owners = np.empty((2, count), np.int64)
    words, table = np.array(operands), np.zeros(1 << bits, np.int64)
    found = linker[_distinct](words, len(operands), count, table, bits, firsts, owners)
    return firsts[:found], owners


def _distinct(
    words: Pointer,
    arity: int,
    count: int,
    table: Pointer,
    bits: int,
    firsts: Pointer,
    owners: Pointer,
) -> int:
    found, mask = 0, (1 << bits) - 1
    for at in range(count):
        slot = 0
        for i in range(arity):
            slot = (slot ^ (slot >> 29) ^ words[i * count + at]) * 0x2545_F491_4F6C_DD1D
        slot = (slot >> (64 - bits)) & mask
        while table[slot]:
            first, differences = firsts[table[slot] - 1], 0
            for i in range(arity):
                differences |= words[i * count + at] ^ words[i * count + first]
            if not differences:
                break
            slot = (slot + 1) & mask
        if not table[slot]:
            firsts[found] = at
            found += 1
            table[slot] = found
        owners[at] = table[slot] - 1
    return found


LOOPS = (_distinct,)
