"""Helpers for kernels. Constants go through `unsigned`, or Numba would leave uint64."""

from probe_core.plugin import bit_length, unsigned


def sign_bit(mask: int) -> int:
    return mask ^ (mask >> unsigned(1))


def sign_fill(mask: int, x: int) -> int:
    """All ones if `x` is negative, and otherwise zero."""
    return mask if x & sign_bit(mask) else unsigned(0)


def negated_if(mask: int, fill: int, x: int) -> int:
    """`-x` if `fill` is all ones, and `x` if it is zero."""
    return ((x ^ fill) - fill) & mask


def with_carries(care: int) -> int:
    """These bits and all below them, from which a carry may come."""
    return care | ((unsigned(1) << unsigned(bit_length(care >> unsigned(1)))) - unsigned(1))
