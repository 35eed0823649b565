"""The numbers in a user's value."""

from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

_DEEPEST = 20


def numbers_in(value: Any, depth: int = 0) -> list[Any]:
    """In an order that values of one shape share. A bool is no number."""
    if isinstance(value, float | int | Decimal | Real):
        return [] if isinstance(value, bool) else [value]
    if isinstance(value, np.ndarray) and value.dtype.kind in "iuf":
        return list(value.ravel().tolist())
    if isinstance(value, set | frozenset):
        return sorted(numbers_in(list(value), depth))
    parts = _parts(value) if depth < _DEEPEST else ()
    return [number for part in parts for number in numbers_in(part, depth + 1)]


def _parts(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, np.ndarray):
        return value.ravel().tolist()
    if isinstance(value, complex):
        return value.real, value.imag
    if isinstance(value, Mapping):
        return [value[key] for key in sorted(value, key=repr)]
    return [getattr(value, name, None) for name in getattr(type(value), "__match_args__", ())]
