"""What an argument might have been, by the structure of the result and of the other arguments.

These work on a user's own values, and may raise or offer nonsense: `inverses.py` checks them.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from probe_core.search.guidance.structure import extent, items

Guess = Callable[..., Iterable[Any]]
"""From the result, and then any other arguments."""

_MOST_STACKED = 3


def _slices(result: Any, *_: Any) -> Iterator[Any]:
    """Of an array, which may have been stacked from them."""
    for axis, side in enumerate(result.shape):
        yield from (np.take(result, i, axis) for i in range(side if side <= _MOST_STACKED else 0))


BY_RESULT: Sequence[Guess] = (
    lambda result, *_: [result[0]],
    lambda result, *_: [result[-1]],
    lambda result, *_: [result[1:]],
    lambda result, *_: [result[:-1]],
    lambda result, *_: [len(result)],
    lambda result, *_: [result.squeeze()],
    _slices,
    lambda result, *_: iter(result),
    lambda result, *_: (result[:end] for end in range(len(result), -1, -1)),
    lambda result, *_: (result[start:] for start in range(len(result) + 1)),
)
"""These need no other argument. Those that offer the fewest values come first."""


def _arithmetic(operation: Callable[[Any, Any], Any], result: Any, other: Any) -> list[Any]:
    """Not on sequences, where `*` would repeat one without bound."""
    is_numeric = all(type(each) is np.ndarray or not extent(each) for each in (result, other))
    return [operation(result, other)] if is_numeric else []


_OPERATIONS: Sequence[Callable[[Any, Any], Any]] = (
    operator.sub, operator.add, operator.xor, operator.floordiv, operator.truediv, operator.mul,
    lambda result, other: other - result, lambda result, other: other / result,
)  # fmt: skip


def _without_a_run(result: Any, *others: Any) -> Iterator[Any]:
    """Of one item, or of as many as another argument has."""
    for length in dict.fromkeys([*(len(other) for other in others if extent(other)), 1]):
        yield from (result[:at] + result[at + length :] for at in range(len(result) - length + 1))


def _positions(_: Any, *others: Any) -> range:
    longest = max(map(extent, others))
    return range(-longest, longest + 2) if longest else range(0)


BY_OTHERS: Sequence[Guess] = (
    *(partial(_arithmetic, operation) for operation in _OPERATIONS),
    lambda result, other: [result[len(other) :]],
    lambda result, other: [result[: len(result) - len(other)]],
)

AT_LAST: Sequence[Guess] = (_without_a_run, _positions)
"""These offer many values, each of which takes a call to check."""


def results_of_lambda(result: Any, given: Sequence[Any]) -> Iterator[Sequence[Any]]:
    """What a lambda may have returned, if it was called on these last arguments in turn."""
    parts = list(result.values() if isinstance(result, Mapping) else result)
    yield parts
    yield items(result)
    yield [each in parts for each in given]
    yield [each not in parts for each in given]
    if length := len(result) // len(given):
        yield [result[at : at + length] for at in range(0, len(result), length)]
