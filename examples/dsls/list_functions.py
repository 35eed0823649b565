"""List functions with lambdas: write a slow black box again, from generic parts."""

from collections.abc import Callable
from functools import reduce
from random import Random
from typing import TypeVar

import probe_core as probe

T = TypeVar("T")


def each(f: Callable[[T], T], items: list[T]) -> list[T]:
    return [f(item) for item in items]


def keep(test: Callable[[T], bool], items: list[T]) -> list[T]:
    return [item for item in items if test(item)]


def fold(f: Callable[[T, T], T], start: T, items: list[T]) -> T:
    return reduce(f, items, start)


def add(a: int, b: int) -> int:
    return a + b


def times(a: int, b: int) -> int:
    return a * b


def less(a: int, b: int) -> bool:
    return a < b


def black_box(numbers: list[int], limit: int) -> int:
    result = 0
    for number in numbers:
        if number > limit:
            result += number**2
    return result


random = Random(0)
inputs = [(random.choices(range(-9, 10), k=n % 7), random.randint(-5, 5)) for n in range(200)]

problem = probe.from_function(
    black_box, inputs, operators=[each, keep, fold, add, times, less], constants=[0, 1]
)
result = probe.solve(problem, timeout=60)
print(f"tested on {result.tested} inputs")
print(probe.export(result, "python").splitlines()[-1].strip())
