"""Operators that take a lambda. An inverse gives it a table of `(arguments, result)` pairs."""

from collections.abc import Callable
from functools import reduce
from itertools import accumulate
from typing import Any

from probe_lists.smt import greatest, least
from probe_lists.sort import Ints, domain

Unary = Callable[[int], int]
Binary = Callable[[int, int], int]
Test = Callable[[int], bool]


@domain.operator("seq.map")
def map_each(f: Unary, xs: Ints) -> Ints:
    return tuple(map(f, xs))


@map_each.inverse("xs")
def _(result: Ints) -> Any:
    return lambda xs: len(xs) == len(result)


@map_each.inverse("f")
def _(result: Ints, xs: Ints) -> Any:
    return [zip(zip(xs), result)] if len(xs) == len(result) else []


@domain.operator("seq.filter")
def keep(test: Test, xs: Ints) -> Ints:
    return tuple(filter(test, xs))


@keep.inverse("xs")
def _(result: Ints) -> Any:
    return lambda xs: keep(result.__contains__, xs) == result


@keep.inverse("test")
def _(result: Ints, xs: Ints) -> Any:
    is_possible = keep(result.__contains__, xs) == result
    return [[((x,), x in result) for x in xs]] if is_possible else []


@domain.operator("seq.count")
def count(test: Test, xs: Ints) -> int:
    return sum(map(test, xs))


@count.inverse("xs")
def _(result: int) -> Any:
    return lambda xs: 0 <= result <= len(xs)


@count.inverse("test")
def _(result: int, xs: Ints) -> Any:
    """Too many tables would do, so this only tests."""
    return lambda test: count(test, xs) == result


@domain.operator("seq.zip")
def zip_with(f: Binary, xs: Ints, ys: Ints) -> Ints:
    return tuple(map(f, xs, ys))


@zip_with.inverse("xs")
def _(result: Ints) -> Any:
    return lambda xs: len(xs) >= len(result)


@zip_with.inverse("ys")
def _(result: Ints, xs: Ints) -> Any:
    return lambda ys: min(len(xs), len(ys)) == len(result)


@zip_with.inverse("f")
def _(result: Ints, xs: Ints, ys: Ints) -> Any:
    return [zip(zip(xs, ys), result)] if min(len(xs), len(ys)) == len(result) else []


@domain.operator("seq.scan")
def scan(f: Binary, xs: Ints) -> Ints:
    """The first element, then `f` of the latest result and each further element."""
    return tuple(accumulate(xs, f))


@scan.inverse("xs")
def _(result: Ints) -> Any:
    return lambda xs: len(xs) == len(result) and xs[:1] == result[:1]


@scan.inverse("f")
def _(result: Ints, xs: Ints) -> Any:
    is_possible = len(xs) == len(result) and xs[:1] == result[:1]
    return [zip(zip(result, xs[1:]), result[1:])] if is_possible else []


@domain.operator("seq.fold")
def fold(f: Binary, start: int, xs: Ints) -> int:
    return reduce(f, xs, start)


@fold.inverse("f")
def _(result: int, start: int, xs: Ints) -> Any:
    """The values on the way are unknown, so this only tests."""
    return lambda f: fold(f, start, xs) == result


_LATTICE: dict[str, Any] = {"commutative": True, "associative": True, "idempotent": True}


@domain.operator("int.min", smt=least, **_LATTICE)
def lesser(x: int, y: int) -> int:
    return min(x, y)


@domain.operator("int.max", smt=greatest, **_LATTICE)
def greater(x: int, y: int) -> int:
    return max(x, y)


for _operator in (lesser, greater):
    _operator.kernel()(_operator.function)
