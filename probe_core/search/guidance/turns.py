"""Several searches within one strategy."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import TypeVar

from probe_core.evaluator.meter import Meter

T = TypeVar("T")


def in_turns(main: Iterator[T], others: Mapping[Iterator[T], float], meter: Meter) -> Iterator[T]:
    """Until the main one ends. Each other gets its share of that one's work, unless it is idle."""
    left = dict.fromkeys(others, 0.0)
    began = meter.work
    for step in main:
        spent = meter.work - began
        yield step
        for other, share in others.items():
            left[other] += share * spent
            while left[other] > 0:
                began = meter.work
                steps = list(islice(other, 1))
                if meter.work == began and not any(steps):  # the portfolio would charge for it
                    left[other] = 0
                else:
                    left[other] -= meter.work - began
                    yield from steps
        began = meter.work
