"""Special words, and the operations on words that kernels have besides Python's own.

The functions here run as plain Python too, slowly; `compiler.py` has their machine forms.
"""

from typing import Any, TypeAlias

Pointer: TypeAlias = Any
"""In compiled code, the address of an array of words: it has no length and no bounds check."""

LIMIT = 1 << 62
"""A codec's words lie strictly between -LIMIT and LIMIT. The core's own start at LIMIT."""

UNDEFINED_WORD = 0x7A3C_59E1_B2D4_6F87
"""The word of an undefined value. Where any word may be a value, an evaluator can move its own."""

DECLINED = UNDEFINED_WORD + 1
"""A kernel returns this to leave one result to the plain function."""


def signed(word: Any) -> int:
    """The low 64 bits as an int64."""
    return (int(word) + (1 << 63)) % (1 << 64) - (1 << 63)


def unsigned(word: Any) -> int:
    """The low 64 bits as a uint64, whose arithmetic wraps."""
    return int(word) % (1 << 64)


def bit_length(word: int) -> int:
    return unsigned(word).bit_length()


def bit_count(word: int) -> int:
    return unsigned(word).bit_count()


def trailing_zeros(word: int) -> int:
    """64 for zero."""
    return (word & -word).bit_length() - 1 if word else 64


def peek(memory: Any, offset: int) -> int:
    """The eight bytes at a byte offset, little end first."""
    return int.from_bytes(memoryview(memory).cast("B")[offset : offset + 8], "little", signed=True)


def poke(memory: Any, offset: int, word: int) -> None:
    """Writes eight bytes at a byte offset."""
    memoryview(memory).cast("B")[offset : offset + 8] = unsigned(word).to_bytes(8, "little")


def prefetch(memory: Any, index: int) -> None:
    """Starts fetching `memory[index]` into the cache."""
