"""Expressions nest to any depth, so nothing that walks one recurses."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from probe_bitvec.expressions.syntax import Expression

K = TypeVar("K")
V = TypeVar("V")


def computed(
    root: K, needs: Callable[[K], Sequence[K]], compute: Callable[[K], V], known: dict[K, V]
) -> V:
    """`compute(root)`, once `known` has the same for all that it needs, and that these need."""
    pending = [(root, False)]
    while pending:
        item, is_ready = pending.pop()
        if item in known:
            continue
        if is_ready:
            known[item] = compute(item)
        else:
            pending.append((item, True))
            pending += [(needed, False) for needed in reversed(needs(item))]
    return known[root]


def parts_of(root: Expression) -> list[Expression]:
    """Each once, from left to right, operands before what uses them."""
    parts: dict[Expression, None] = {}
    computed(root, lambda each: each.operands, lambda _: None, parts)
    return list(parts)
