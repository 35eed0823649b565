"""A DSL that is given as annotated functions, over any Python values."""

import math
import sys
from collections import Counter, namedtuple
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import partial
from random import Random
from types import SimpleNamespace
from typing import Any, Literal, NewType, TypeVar, Union

import attrs
import numpy as np
import pytest
from exporting import python_module
from numpy.typing import NDArray

from probe_core import ProbeError, check, export, from_examples, solve
from probe_core.problem.sorts import python_class
from probe_core.problem.terms import Apply, subterms
from probe_core.python.values import freeze, same, thaw
from probe_core.python.variation import varied

T = TypeVar("T")
U = TypeVar("U")
Grid = tuple[tuple[int, ...], ...]
Pair = namedtuple("Pair", "left right")


def shout(s: str) -> str:
    return s.upper()


def parts(s: str, mark: str) -> list[str]:
    return s.split(mark)


def last(items: list[T]) -> T:
    return items[-1]


def add(a: int, b: int) -> int:
    return a + b


def flip(grid: Grid) -> Grid:
    return grid[::-1]


def push(items: list[int], item: int) -> list[int]:
    items.append(item)
    return items


def size(items: Sequence[T]) -> int:
    return len(items)


@dataclass
class Bag:
    name: str
    items: list[float]


@dataclass(frozen=True)
class Point:
    x: int
    y: int


@attrs.define
class Account:
    balance: int
    tags: set[str]


class Turn(Enum):
    LEFT = 1
    RIGHT = -1


class Shape:
    pass


@dataclass
class Square(Shape):
    side: int


class Money:
    def __init__(self, cents):
        self.cents = cents

    def __eq__(self, other):
        return self.cents == other.cents

    def doubled(self) -> "Money":
        return Money(2 * self.cents)

    def spend(self) -> None:
        self.cents = 0


@dataclass(frozen=True)
class Tag:
    amount: Decimal


def solved(examples, *operators, **keywords):
    result = solve(from_examples(examples, operators=operators, **keywords), timeout=30)
    assert result.status == "solved", result.reason
    assert check(result.problem, result).kind == "right"
    return result


def test_functions_are_the_grammar():
    result = solved({"a/b.txt": "TXT", "c.d.md": "MD"}, shout, parts, last, constants=["."])
    assert result("e.py") == python_module(result)["f"]("e.py") == "PY"
    assert str(result.body) == "(shout (last (parts x '.')))"


def test_the_grammar_has_nothing_else():
    problem = from_examples({1: 2, 5: 6}, operators=[add], constants=iter([7]))
    patterns = {str(p.pattern) for p in problem.functions[0].grammar.productions}
    assert patterns == {"x", "7", "(add int int)"}
    assert solve(from_examples({"a": "b"}, operators=[shout])).status == "infeasible"


def no_result(s: str):
    return s


def no_argument(s, n: int) -> str:
    return s * n


def vague(f: Callable, s: str) -> str:
    return f(s)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"operators": [no_result]}, "the result of operator no_result has no type annotation"),
        ({"operators": [no_argument]}, "argument s of operator no_argument has no type annotation"),
        ({"operators": [vague]}, "argument f of operator vague: a Callable must list"),
        ({"operators": [len]}, "operator len"),
        ({"operators": [3]}, "must be a function, and 3 is not"),
        ({"operators": shout}, "must be a list of functions"),
        ({"operators": [shout]}, r"nothing gives a value of type int from .* \(x: str\)$"),
        ({"operators": [add]}, "operator add needs a value of type int, which nothing gives"),
        ({"operators": [size], "grammar": "()"}, "not both"),
        ({"operators": [size], "sort": "Int"}, "give a type and not a name"),
        ({"operators": [size], "parameters": {"x": int}}, "in example 1, 'ab' is not a value"),
    ],
)
def test_a_mistake_is_named(keywords, message):
    with pytest.raises(ProbeError, match=message):
        from_examples({"ab": 2}, **keywords)


VALUES = [
    ((1, 2), ((3,), "a")), [1, [True, None]], {"a": [1], "b": {2}}, {3, 4}, frozenset({(1,)}),
    math.nan, [1.5, math.nan], np.arange(6).reshape(2, 3), np.array([math.nan]), np.zeros((0, 2)),
    np.array([1, "a"], object), Bag("b", [math.nan]), Point(1, 2), Account(3, {"x"}), Turn.LEFT,
    Fraction(1, 3), Pair(1, [2]), Counter("aab"), Money(5), {"a": np.ones(2)}, b"a", slice(1, 2),
]  # fmt: skip


@pytest.mark.parametrize("value", VALUES, ids=lambda value: type(value).__name__)
def test_a_value_thaws_to_a_copy_of_itself(value):
    frozen = freeze(value)
    again = thaw(frozen)
    assert type(again) is type(value)
    assert same(again, value)
    assert {frozen: True}[freeze(again)]
    assert [other for other in VALUES if freeze(other) == frozen] == [value]
    assert type(varied(value, Random(0))) is type(value)
    assert freeze(value) == frozen


@pytest.mark.parametrize("value", VALUES, ids=lambda value: type(value).__name__)
def test_any_value_can_be_an_input_and_an_output(value):
    def twice(item: T) -> list[T]:
        return [item, item]

    result = solved([((value,), [value, value])], twice)
    assert same(result(value), [value, value])


def test_operators_get_the_types_that_they_name():
    seen = set()

    def row_sums(rows: list[list[int]]) -> tuple[int, ...]:
        seen.update([("rows", type(rows)), ("row", type(rows[0]))])
        return [sum(row) for row in rows]

    def top(items: tuple[int, ...]) -> int:
        seen.add(("items", type(items)))
        return np.max(items)

    def half(x: float) -> float:
        seen.add(("x", type(x)))
        return x / 2

    result = solved([((((1, 2), (3, 4)),), 3.5), ((((9,), (1,)),), 4.5)], row_sums, top, half)
    assert result([[2, 2]]) == 2
    assert seen == {("rows", list), ("row", list), ("items", tuple), ("x", float)}


def test_an_operator_that_changes_its_argument_corrupts_nothing():
    given = [5, 5]
    result = solved([(given, [5, 5, 2, 2]), ([7], [7, 1, 1])], push, size)
    for function in (result, python_module(result)["f"]):
        assert function([0, 0, 0]) == [0, 0, 0, 3, 3]
    assert given == [5, 5]


def test_records_and_arrays_are_copied_too():
    def deposit(account: Account, amount: int) -> Account:
        account.balance += amount
        account.tags.add("used")
        return account

    def balance(account: Account) -> int:
        return account.balance

    def bump(a: NDArray[np.int64]) -> np.ndarray:
        a += 1
        return a

    def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return a * b

    examples = [(Account(n, set()), Account(3 * n, {"used"})) for n in (1, 5)]
    assert solved(examples, deposit, balance, add)(Account(2, set())).balance == 6
    result = solved([(np.array([1, 2, 3]), [2.0, 6.0, 12.0])], bump, product)
    assert result([4]).tolist() == [20]


def test_the_order_of_a_dict_matters_to_operators_and_not_to_outputs():
    def by_value(d: dict[str, int]) -> dict[str, int]:
        return dict(sorted(d.items(), key=lambda item: item[1]))

    def keys(d: dict[T, U]) -> list[T]:
        return list(d)

    def doubled(d: dict[str, int]) -> dict[str, int]:
        return {key: 2 * value for key, value in d.items()}

    assert solved([({"a": 2, "b": 1}, ["b", "a"])], by_value, keys)({"c": 3, "d": 0}) == ["d", "c"]
    assert solved([({"a": 2, "b": 1}, {"b": 2, "a": 4})], doubled).size == 2


def test_nan_is_a_value_like_any_other():
    def root(x: float) -> float:
        return math.sqrt(x) if x >= 0 else float("nan")

    def or_else(x: float, other: float) -> float:
        return other if x != x else x

    assert math.isnan(solved({4.0: 2.0, -1.0: math.nan}, root, or_else)(-9))
    assert solved({4.0: 2.0, -1.0: 0.0, math.nan: 0.0}, root, or_else, constants=[0])(-9) == 0


def test_a_generic_operator_serves_each_type():
    def pair(a: T, b: U) -> tuple[T, U]:
        return a, b

    result = solved([((["a", "b"], [1, 2, 3]), (3, "b"))], last, pair)
    assert result(["c"], [4]) == (4, "c")


def test_types_that_grow_without_end_prove_nothing():
    def wrap(item: T) -> list[T]:
        return [item]

    result = solve(from_examples([(1, [2])], operators=[wrap]))
    assert (result.status, "types that no annotation" in result.reason) == ("unknown", True)


def test_subclasses_unions_literals_and_new_types():
    Side = NewType("Side", int)

    def grown(shape: Shape, how: Literal["twice", "thrice"]) -> Shape:
        return Square(shape.side * (2 if how == "twice" else 3))

    def side(shape: Shape) -> Side | None:
        return getattr(shape, "side", None)

    result = solved({1: 4, 5: 20}, Square, grown, side, add, constants=["thrice", "once"])
    assert result(2) == 8
    assert solved({1: 3}, Square, grown, side, constants=["once", "thrice"])(7) == 21
    assert solved([(2, Square(2))], Square, grown, constants=["twice"]).size == 2


def test_defaults_generators_partials_and_names_in_common():
    def evens(items: Iterable[int], step: int = 2) -> Iterator[int]:
        yield from (item for item in items if item % step == 0)

    def adder(n):
        def plus(a: int) -> int:
            return a + n

        return plus

    result = solved([([1, 2, 3, 4], [2, 4])], evens)
    assert result([6, 7]) == python_module(result)["f"]([6, 7]) == [6]
    result = solved({0: 111}, adder(1), adder(10), partial(add, 100))
    assert {n.operator.name for n in subterms(result.body) if isinstance(n, Apply)} == {
        "plus", "plus_2", "add",
    }  # fmt: skip


def test_annotations_may_be_text_that_names_local_types():
    @dataclass
    class Local:
        n: int

    def boxed(n: "int") -> "list[Local]":
        return [Local(n)]

    assert solved([(1, [Local(1)])], boxed)(2) == [Local(2)]


def test_a_tuple_is_one_argument_if_only_the_whole_can_be_used():
    grid, flipped = ((1, 2), (3, 4)), ((3, 4), (1, 2))
    for examples in ({grid: flipped}, {(grid,): flipped}):
        assert solved(examples, flip)(((1,), (2,), (3,))) == ((3,), (2,), (1,))
    assert solved({(1, 2): 3}, add, flip)(3, 4) == 7


def test_the_outputs_may_come_from_operators_of_several_types():
    def mean(items: list[int]) -> float:
        return sum(items) / len(items)

    assert solved([([2, 4], 3), ([5], 5)], mean, size)([1, 2]) == 1.5
    assert repr(solved([([2, 4], 2), ([5], 1)], mean, size)([1, 2])) == "2"
    assert str(solved({2: 2, 3: 3}, partial(mean), size, add).body) == "x"


def test_a_value_that_cannot_be_compared_is_an_error():
    def opaque(n: int) -> Any:
        return Shape()

    class Awkward:
        def __eq__(self, other):
            raise NotImplementedError

    def awkward(n: int) -> Awkward:
        return Awkward()

    with pytest.raises(ProbeError, match="values of type Shape cannot be compared"):
        from_examples([(1, Shape())], operators=[opaque])
    with pytest.raises(ProbeError, match="values of type Shape cannot be compared"):
        solve(from_examples({1: 5}, operators=[opaque, add]), timeout=30)
    with pytest.raises(ProbeError, match="type Awkward cannot be compared by ==: give `equal`"):
        from_examples([(1, Awkward())], operators=[awkward])


def test_an_operator_that_always_fails_is_named_with_the_line():
    def broken(n: int) -> int:
        return n.upper()

    message = r"operator broken never gave a value: AttributeError at test_plain_functions.py:\d+"
    with pytest.warns(UserWarning, match=message):
        assert solve(from_examples({1: 2}, operators=[broken])).status == "unknown"


def test_values_that_explode_do_not_stop_the_search():
    def square(n: int) -> int:
        return n * n

    assert solve(from_examples({3: 5}, operators=[square]), timeout=30).status == "unknown"


def test_doubts_are_in_the_users_own_values():
    def nudge(point: Point, by: int) -> Point:
        return Point(point.y + by, point.x)

    result = solved([(Point(0, 0), Point(1, 1))], nudge, constants=[Point(1, 1), 1])
    assert result.doubts
    assert isinstance(result.next_example["x"], Point)


def test_an_absurd_request_for_memory_is_only_undefined():
    def repeat(text: str, times: int) -> str:
        return text * times

    assert solved({"ab": "abababab"}, repeat, add, constants=[10**17, 2])("c") == "cccc"


def test_values_that_are_equal_but_unlike_stay_apart():
    def cents(amount: Decimal) -> Decimal:
        return amount.quantize(Decimal("0.01"))

    def field(row: dict[str, Any], name: str) -> Any:
        return row[name]

    def text(value: Any) -> str:
        return str(value)

    def price(tag: Tag) -> Tag:
        return Tag(cents(tag.amount))

    assert solved({Decimal("1.5"): "1.50"}, cents, text)(Decimal(2)) == "2.00"
    assert solved({Tag(Decimal(1)): str(Tag(Decimal("1.00")))}, price, text).size == 3
    for name, shown in [("a", "1"), ("b", "1.0"), ("c", "True")]:
        result = solved([({"a": 1, "b": 1.0, "c": True}, shown)], field, text, constants="abc")
        assert str(result.body) == f"(text (field x '{name}'))"
        assert result({name: None}) == "None"


def test_an_unused_operator_for_floats_leaves_ints_as_they_are():
    def mean(items: list[int]) -> float:
        return np.mean(items)

    def argmax(items: list[int]) -> int:
        return np.argmax(items)

    assert repr(solved([([1, 9, 2], 1), ([7, 1], 0)], mean, argmax)([0, 5])) == "1"


def test_two_arguments_of_any_type():
    def more(a: Any, b: Any) -> bool:
        return a > b

    examples = [(([1, 2], 1), True), (([1], 1), False), (([5, 6], 2), False), (([0], 0), True)]
    assert str(solved(examples, more, size, shout, constants=["a"]).body) == "(more (size x) y)"


def turned(point: Point, turn: Turn) -> Point:
    return Point(-point.y, point.x) if turn is Turn.LEFT else Point(point.y, -point.x)


def test_a_failure_names_what_could_not_be_used():
    problem = from_examples({Point(1, 0): Point(0, 1)}, operators=[turned], constants=[Turn])
    assert solve(problem).reason.endswith(
        "operator turned needs a value of type Turn, which nothing gives; "
        "no operator takes the constant Turn"
    )


def test_exported_code_takes_the_users_own_values(monkeypatch):
    monkeypatch.setitem(sys.modules, __name__, SimpleNamespace(Point=Point, Turn=Turn))
    result = solved({(Point(1, 0), Turn.LEFT): Point(-1, 0)}, turned)
    assert python_module(result)["f"](Point(0, 1), Turn.LEFT) == Point(0, -1)
    monkeypatch.delitem(sys.modules, __name__)
    assert "# Turn is a copy here" in export(result, "python")
    assert python_module(solved({1: 8}, partial(add, 7)))["f"](2) == 9


def test_a_method_is_an_operator_and_must_return_its_result():
    assert solved([(Money(1), Money(4))], Money.doubled)(Money(2)) == Money(8)
    with pytest.raises(ProbeError, match="operator spend returns None"):
        from_examples([(Money(1), Money(0))], operators=[Money.spend])


@pytest.mark.parametrize("sort", [None, int | float, Union[int, float]])  # noqa: UP007
@pytest.mark.parametrize("examples", [{2: 1.0, 3: 1.5}, {2: 1, 3: 1.5}, {4: 2.0, 6: 3}])
def test_an_output_of_a_union_is_compared_by_value(examples, sort):
    def half(n: int) -> int | float:
        return n / 2 if n % 2 else n // 2

    result = solve(from_examples(examples, operators=[half], sort=sort), timeout=60)
    assert str(result.body) == "(half x)"


@pytest.mark.parametrize("annotation", [int | float, Union[int, str], Union, Any])  # noqa: UP007
def test_a_union_is_not_taken_for_the_class_of_its_values(annotation):
    assert python_class(annotation) is object


def test_nested_values_are_kept_apart_exactly_when_they_differ():
    part = ["a", 1]
    assert freeze({"x": part, "y": part}) == freeze({"x": ["a", 1], "y": ["a", 1]})
    items = [
        1,
        True,
        1.0,
        b"1",
        bytearray(b"1"),
        (1,),
        [1],
        {1},
        {"a": 1, "b": 2},
        {"b": 2, "a": 1},
    ]
    values = [*items, *([item] for item in items), *({"key": [item]} for item in items)]
    values.remove([1])
    assert len(set(map(freeze, values))) == len(values)
    assert repr([thaw(freeze(value)) for value in values]) == repr(values)
