"""Cross products of ranges, numbered so that any part can be made without holding the whole.

A *box* gives each child a range of banked rows. Its tuples are numbered with the last child
varying fastest, and the boxes of one `Product` follow each other.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain, takewhile
from math import prod

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.linker import Linker
from probe_core.evaluator.words import Pointer

Box = tuple[range, ...]
Levels = Mapping[int, range]
"""The rows of each cost that has any, cheapest first."""

_ENDLESS = 1 << 50
_PLENTY = 1 << 28


class Product:
    def __init__(self, boxes: Sequence[Box], arity: int) -> None:
        self.arity = arity
        boxes = list(filter(all, boxes))
        ranges = list(chain.from_iterable(boxes))
        bounds = np.empty((len(ranges), 2), np.int64)
        bounds[:, 0], bounds[:, 1] = [each.start for each in ranges], list(map(len, ranges))
        self._boxes = bounds.reshape(len(boxes), arity, 2)
        sizes = np.minimum(self._boxes[:, :, 1].prod(axis=1, dtype=float), _ENDLESS)
        self._starts = np.minimum(np.cumulative_sum(sizes, include_initial=True), _ENDLESS)
        self._starts = self._starts.astype(np.int64)
        self.count = int(self._starts[-1])

    def tuples(self, linker: Linker, first: int, count: int) -> Words:
        """A row of positions for each child, for the tuples numbered from `first`."""
        out = np.empty((self.arity, count), np.int64)
        if self.arity and count:
            box = int(self._starts.searchsorted(first, "right")) - 1
            linker[_expand](self._boxes, self._starts, box, self.arity, first, count, out)
        return out

    def at(self, numbers: Words) -> Words:
        """As `tuples`, for scattered numbers."""
        box = self._starts.searchsorted(numbers, "right") - 1
        rest, out = numbers - self._starts[box], np.empty((self.arity, len(numbers)), np.int64)
        for child in reversed(range(self.arity)):
            rest, out[child] = np.divmod(rest, self._boxes[box, child, 1])
            out[child] += self._boxes[box, child, 0]
        return out


class Choices:
    """All the tuples of banked programs for some children, cheapest first."""

    def __init__(self, children: Sequence[Levels], linker: Linker) -> None:
        self._linker = linker
        self._ends: dict[int, int] = {}
        boxes, count = list[Box](), 0
        for total in range(sum(max(levels, default=0) for levels in children) + 1):
            boxes += (fresh := boxes_of(total, children))
            self._ends[total] = count = count + sum(prod(map(len, box)) for box in fresh)
            if count > _PLENTY:
                break
        self._product = Product(boxes, len(children))

    def cheaper_than(self, cost: float) -> int:
        return self._ends.get(int(cost) - 1, 0) if cost <= len(self._ends) else self._product.count

    def tuples(self, first: int, count: int) -> Words:
        if self._product.arity == 1:
            return np.arange(first, first + count)[None]
        return self._product.tuples(self._linker, first, count)


def boxes_of(
    total: int, children: Sequence[Levels], known: dict[tuple[int, int], list[Box]] | None = None
) -> list[Box]:
    """One for each way to give every child one of its costs so that they add up."""
    known = {} if known is None else known  # many choices for earlier children leave the same total
    if not children:
        return [()] if total == 0 else []
    first, *others = children
    if not others:
        return [(first[total],)] if total in first else []
    if (key := (total, len(children))) not in known:
        most = total - sum(next(iter(levels), total + 1) for levels in others)
        known[key] = [
            (first[cost], *end)
            for cost in takewhile(most.__ge__, first)
            for end in boxes_of(total - cost, others, known)
        ]
    return known[key]


def _expand(
    boxes: Pointer, starts: Pointer, box: int, arity: int, first: int, count: int, out: Pointer
) -> int:
    done = 0
    while done < count:
        size = min(count - done, starts[box + 1] - first - done)
        stride = 1
        for child in range(arity - 1, -1, -1):
            low, length = boxes[2 * (box * arity + child)], boxes[2 * (box * arity + child) + 1]
            number = first + done - starts[box]
            digit, left = number // stride % length, stride - number % stride
            for i in range(child * count + done, child * count + done + size):
                out[i] = low + digit
                left -= 1
                if left == 0:
                    digit, left = digit + 1 if digit + 1 < length else 0, stride
            stride = stride * length if stride < _ENDLESS // length else _ENDLESS
        done += size
        box += 1
    return count


LOOPS = (_expand,)
