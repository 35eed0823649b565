"""What the structure of a Python value tells: a summary of it, and how near it is to another."""

from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from contextlib import suppress
from enum import Enum
from functools import partial
from itertools import chain, pairwise
from math import dist, hypot, inf
from numbers import Real
from operator import attrgetter, eq, itemgetter
from typing import Any

import numpy as np

from probe_core.problem.sorts import fields_of

_NESTED = (tuple, list)
_DECIMALS = 3
_ROUGHLY = 0.25
"""No tolerance is likely to allow so large a relative error."""


def summary(value: Any, largest: int) -> Hashable:
    """Its shape or length. A whole number up to `largest` may decide a shape, so it is its own."""
    kind = type(value)
    if kind is int:
        return max(-largest, min(value, largest))
    if kind is np.ndarray:
        return value.shape, value.dtype.kind == "f"
    if kind in _NESTED:
        return (len(value), len(value[0])) if value and type(value[0]) in _NESTED else len(value)
    if isinstance(value, str | bytes | Set | Mapping):
        return len(value)
    return value if isinstance(value, bool | Enum) else None


def summaries_like(wanted: Any, largest: int) -> set[Hashable]:
    """Those of the values that equal it. An array of whole numbers may equal one of floats."""
    if type(wanted) is np.ndarray:
        return {(wanted.shape, False), (wanted.shape, True)}
    return {summary(wanted, largest)}


def extent(value: Any) -> int:
    """The longest of its sides, or 0 if it has no items."""
    if type(value) is np.ndarray:
        return max(value.shape, default=0)
    if type(value) in _NESTED:
        return max([len(value), *map(extent, value[:1])])
    return len(value) if isinstance(value, str | bytes | Set | Mapping) else 0


def items(value: Any) -> Sequence[Any]:
    """Of a collection, row after row. An array's floats are rounded."""
    if type(value) is np.ndarray:
        value = (value.round(_DECIMALS) if value.dtype.kind == "f" else value).ravel().tolist()
    while type(value) in _NESTED and value and type(value[0]) in _NESTED:
        value = list(chain.from_iterable(value))
    found: Sequence[Any] = list(value.items()) if isinstance(value, Mapping) else value
    return found


def count_items(value: Any) -> int:
    with suppress(TypeError):
        return len(items(value))
    return 0


class Items:
    """Those of a wanted collection. Raises TypeError if they cannot be hashed."""

    def __init__(self, wanted: Any) -> None:
        self.wanted = items(wanted)
        self._distinct, self._pairs = set(self.wanted), set(pairwise(self.wanted))
        self._is_ordered = not isinstance(wanted, Set | Mapping)
        is_numeric = type(wanted) is np.ndarray and wanted.dtype.kind in "iuf"
        self._tolerance = _ROUGHLY * max(1, hypot(*self.wanted)) if is_numeric else inf
        is_finite = is_numeric and np.isfinite(wanted).all()
        self._sorted = sorted(self.wanted) if is_finite else None

    def credit(self, found: Sequence[Any]) -> float:
        """From 0 to 1, in equal parts for items that are present, in place, and in order.

        The last counts pairs of neighbours, which survive when an item is added in front.
        """
        present = len(self._distinct.intersection(found)) / (len(self._distinct) or 1)
        longest = max(len(found), len(self.wanted)) or 1
        if not self._is_ordered:
            return present * len(self._distinct) / longest
        in_place: int = sum(map(eq, found, self.wanted))
        pairs = self._pairs
        in_order = len(pairs.intersection(pairwise(found))) / len(pairs) if pairs else present
        return (present + in_place / longest + in_order) / 3

    def are_far_from(self, found: Sequence[Any]) -> bool:
        """For an array of the right shape: whether it is not even roughly equal, in any order."""
        if self._sorted is None:
            return False
        return not dist(sorted(found), self._sorted) <= self._tolerance


def distance_to(wanted: Any) -> Callable[[Any], float]:
    """About how many items or fields of a value are wrong. It may raise for other kinds."""
    if getters := fields(wanted):
        parts = [(field, distance_to(field(wanted))) for field in getters]
        return lambda value: sum(distance(field(value)) for field, distance in parts)
    if isinstance(wanted, Real):
        return lambda value: 1 - 1 / (1 + abs(float(value - wanted)))
    if isinstance(wanted, Set):
        return lambda value: len(value ^ wanted)
    if isinstance(wanted, Mapping):
        return partial(_of_mapping, {key: distance_to(each) for key, each in wanted.items()})
    with suppress(TypeError):
        if extent(wanted):
            return partial(_of_sequence, Items(wanted))
    return lambda value: value != wanted


def fields(value: Any) -> list[Callable[[Any], Any]]:
    """Of a record. A tuple is one if its fields have names or differ in type."""
    is_mixed = type(value) is tuple and len(set(map(type, value))) > 1
    if is_mixed or (isinstance(value, tuple) and hasattr(value, "_fields")):
        return list(map(itemgetter, range(len(value))))
    return list(map(attrgetter, fields_of(type(value)) or ()))


def _of_mapping(wanted: Mapping[Any, Callable[[Any], float]], value: Mapping[Any, Any]) -> float:
    shared = (min(1, distance(value[key])) for key, distance in wanted.items() if key in value)
    return len(value.keys() ^ wanted.keys()) + sum(shared)


def _of_sequence(wanted: Items, value: Any) -> float:
    found, count = items(value), len(wanted.wanted)
    return count * (1 - wanted.credit(found)) + abs(len(found) - count) / 2
