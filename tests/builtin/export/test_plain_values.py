"""The export of a DSL of plain functions copies and converts values as calling the result does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pytest
from exporting import python_module

from probe_core import export, from_examples, solve

Rows = list[list[int]]
START = [1, 2]


@dataclass(frozen=True)
class Shelf:
    rows: Rows


def twice(g: Rows) -> Rows:
    return g + g


def poke(g: Rows) -> Rows:
    g[0][0] = 9
    return g


def shelve(row: list[int]) -> Shelf:
    return Shelf([row, row])


def poke_shelf(shelf: Shelf) -> Rows:
    return poke(shelf.rows)


def both(row: list[int]) -> dict[str, list[int]]:
    return {"a": row, "b": row}


def anything(row: list[int]) -> Any:
    return {"a": row, "b": row}


def poke_a(rows: dict[str, list[int]]) -> Rows:
    return poke(list(rows.values()))


def show(a: float) -> str:
    return repr(a)


def show_all(a: list[float]) -> str:
    return repr(a)


def show_pair(a: tuple[str, float | None]) -> str:
    return repr(a)


def show_fraction(a: Fraction) -> str:
    return repr(a)


def show_int(a: int) -> str:
    return f"{a!r}."


def length(s: str) -> int:
    return len(s)


def lengths(s: str) -> list[int]:
    return [len(word) for word in s.split()]


def positive(n: int) -> float:
    return n / 2 if n > 0 else 0


def digits(n: int) -> Sequence[int]:
    return [int(c) for c in str(n)] if n else ()


def upto(n: int) -> list[int]:
    return range(n)


def start(n: int) -> list[int]:
    return [n] if n else START


def push(xs: list[int]) -> str:
    xs.append(0)
    return str(xs)


def total(a: np.ndarray) -> int:
    return a.sum()


def stretch(a: np.ndarray) -> np.ndarray:
    return np.broadcast_to(a, (2, len(a)))


def poke_array(a: np.ndarray) -> str:
    a[0, 0] = 9
    return str(a.tolist())


def join(f: Callable[[int], str], a: np.ndarray) -> str:
    return "".join(map(f, a))


def find(s: str) -> int | None:
    return s.index("a") if "a" in s else None


def at_zero(f: Callable[[float], str], n: int) -> str:
    return f(0) * n


def poke_first(f: Callable[[], list[int]]) -> Rows:
    return poke([f(), f()])


def scale(a: float, b: float) -> float:
    return a * b


def solved(examples, *operators):
    result = solve(from_examples(examples, operators=operators), timeout=60)
    assert result.status == "solved", result.reason
    return result


@pytest.mark.parametrize(
    ("operators", "given", "wanted", "other"),
    [
        ([twice, poke], [[1, 2]], [[9, 2], [1, 2]], [[3], [4]]),
        ([poke], [[1], [2]], [[9], [2]], [[3]] * 2),
        ([shelve, poke_shelf], [1], [[9], [1]], [2, 3]),
        ([both, poke_a], [1], [[9], [1]], [2, 3]),
        ([anything, poke_a], [1], [[9], [1]], [2, 3]),
        ([poke_first], [1], [[9], [1]], [2, 3]),
        ([show], 1.5, "1.5", 1),
        ([show_all], [1.5], "[1.5]", (1, 2)),
        ([show_pair], ("a", 1.5), "('a', 1.5)", ["b", 1]),
        ([show_fraction], Fraction(1, 2), "Fraction(1, 2)", 3),
        ([length, show], "ab", "2.0", "abc"),
        ([lengths, show_all], "ab c", "[2.0, 1.0]", "abc"),
        ([positive, show], 3, "1.5", -1),
        ([digits, push], 12, "[1, 2, 0]", 0),
        ([upto, push], 2, "[0, 1, 0]", 3),
        ([start, push], 5, "[5, 0]", 0),
        ([total, show_int], [1, 2], "3.", [4, 5]),
        ([stretch, poke_array], [1, 2], "[[9, 2], [1, 2]]", [3]),
        ([join, show_int], [1, 2], "1.2.", [3]),
        ([at_zero, show], 2, "0.00.0", 1),
    ],
    ids=lambda each: each[0].__name__ if type(each) is list and callable(each[0]) else "",
)
def test_the_code_gives_what_the_result_does(operators, given, wanted, other):
    result = solved([((given,), wanted)], *operators)
    exported = python_module(result)["f"]
    for value in (given, other, other):
        before = repr(value)
        assert repr(exported(value)) == repr(result(value))
        assert repr(value) == before


def test_the_code_raises_where_a_result_is_of_the_wrong_member_of_a_union():
    result = solved({"ba": "1."}, find, show_int)
    exported = python_module(result)["f"]
    assert exported("cba") == "2."
    with pytest.raises(ValueError, match="undefined"):
        result("b")
    with pytest.raises(TypeError, match="None is not of type"):
        exported("b")


@pytest.mark.parametrize(
    ("operators", "examples", "body"),
    [
        ([length, show_int], {"ab": "2."}, "return show_int(length(x))"),
        ([lengths, push], {"ab": "[2, 0]"}, "return push(lengths(x))"),
        ([scale], {1.5: 3.375}, "x = float(x)\n    return scale(x, scale(x, x))"),
    ],
)
def test_nothing_is_converted_that_cannot_change(operators, examples, body):
    assert export(solved(examples, *operators), "python").endswith(f"def f(x):\n    {body}")
