"""Expressions nest to any depth, so nothing that walks one recurses."""

from collections.abc import Callable, Iterable, Sequence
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


def reached(roots: Iterable[K], needs: Callable[[K], Sequence[K]]) -> list[K]:
    """Each once, from left to right, and after all that it needs."""
    found: dict[K, None] = {}
    for root in roots:
        computed(root, needs, lambda _: None, found)
    return list(found)


def parts_of(root: Expression) -> list[Expression]:
    return reached([root], lambda each: each.operands)
