"""Made-up values that are like a user's own, to tell programs apart where there is no example."""

from copy import copy
from enum import Enum
from random import Random
from typing import Any

import numpy as np

from probe_core.problem.sorts import fields_of


def varied(value: Any, random: Random, *, is_outermost: bool = True) -> Any:
    """Only the outermost sequence may change its length, so that a table stays rectangular."""

    def part(each: Any) -> Any:
        return varied(each, random, is_outermost=False) if random.random() < 0.7 else each

    kind: Any = type(value)
    if isinstance(value, Enum | bool):
        return random.choice([True, False] if kind is bool else list(kind))
    if kind is int:
        reach = 2 * abs(value) + 5
        return random.randint(-reach if value < 0 or random.random() < 0.2 else 0, reach)
    if kind is float:
        return round(value * random.uniform(0, 2) + random.uniform(-2, 2), 2)
    if kind is str:
        extra = random.choices(value + value.swapcase() + "a1 ", k=random.randint(1, 3))
        at = random.randint(0, len(value))
        return value[:at] + "".join(extra) + value[at + random.randint(0, 1) :]
    if kind in (list, tuple, set, frozenset):
        items = list(value) if kind in (list, tuple) else sorted(value, key=repr)
        if is_outermost and items and random.random() < 0.5:
            items = random.choices(items, k=len(items) + random.randint(0, 2))
        return kind(map(part, items))
    if kind is dict:
        return {key: part(each) for key, each in value.items()}
    if kind is np.ndarray:
        return np.array(part(value.tolist())).astype(value.dtype).reshape(value.shape)
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(map(part, value))
    if names := fields_of(kind):
        changed = copy(value)
        for name in names:
            object.__setattr__(changed, name, part(getattr(value, name)))
        return changed
    return value
