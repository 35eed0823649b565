"""What an operator declares is used when it is passed in `operators`."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import TypeVar

import numpy as np

from probe_core import Observer, from_examples, from_function, solve
from probe_core.plugin import ANYTHING, Domain

T = TypeVar("T")
U = TypeVar("U")
domain = Domain("declared", interface=1)


@domain.operator(commutative=True)
def add(a: float, b: float) -> float:
    return a + b


@add.inverse("a")
def _(result, b):
    return [result - b]


@domain.operator
def each(f: Callable[[T], U], items: list[T]) -> list[U]:
    return [f(item) for item in items]


@each.inverse("f")
def _(result, items):
    assert type(result) is type(items) is list
    return [[((x,), y) for x, y in zip(items, result)]] if len(items) == len(result) else []


class First(Observer):
    def answered(self, bodies, strategy):
        raise KeyboardInterrupt


def found_by(strategy, problem):
    result = solve(problem, search=strategy, timeout=10, observer=First())
    assert (result.status, result.strategy) == ("solved", strategy)
    return result


def instances(problem, name):
    return [each for each in problem.functions[0].grammar.operators() if each.name == name]


def test_an_inverse_works_back_from_arrays():
    @domain.operator
    def stack(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.concatenate([a, b])

    @stack.inverse("b")
    def _(result, a):
        return [result[len(a) :]] if np.array_equal(result[: len(a)], a) else []

    def target(x, y):
        return np.concatenate([x, y, y, x, y, x, x, y])

    result = found_by(
        "goals", from_function(target, [(np.array([1, 2]), np.array([3]))], operators=[stack])
    )
    assert result(np.array([7]), np.array([8])).tolist() == [7, 8, 8, 7, 8, 7, 7, 8]


def test_a_splitter_sees_records():
    @dataclass
    class Span:
        low: float
        high: float

    @domain.operator
    def span(low: float, high: float) -> Span:
        return Span(low, high)

    @span.splitter
    def _(results):
        yield [["no number"] * len(results)] * 2
        yield [[each.low for each in results], [each.high for each in results]]

    inputs = [(1.0, 100.0), (3.0, 1000.0)]
    problem = from_function(lambda x, y: Span(x + x + y, x + y + y), inputs, operators=[span, add])
    assert found_by("goals", problem)(2, 5) == Span(9, 12)


def test_a_table_becomes_examples_for_the_body():
    def head(items: list[T]) -> T:
        return items[0]

    examples = [([[1.5, 2.0], [4.0]], [4.5, 12.0]), ([[7.0]], [21.0])]
    result = found_by("lambdas", from_examples(examples, operators=[each, head, add]))
    assert result([[2.0], [3.0, 1.0]]) == [6.0, 9.0]


def test_each_instance_has_the_facts_and_values_that_suit_it():
    problem = from_examples({1: 3.0}, operators=[add])
    for operator in instances(pickle.loads(pickle.dumps(problem)), "add"):
        first, second = (sort.type for sort in operator.arguments)
        assert operator.facts.commutative == (first is second)
        invert = operator.inverses[0].function
        assert [type(value) for value in invert(3.0, second(1))] == [first]
        assert list(invert(3.5, second(1))) == ([2.5] if first is float else [])


def test_defaults_predicates_and_endless_offers():
    @domain.operator(involutive=True)
    def turn(items: list[int], sign: int = -1) -> list[int]:
        return [sign * item for item in items]

    turn.inverse("items")(lambda result, sign: lambda items: turn(items, sign) == result)
    turn.inverse("sign")(lambda result: map(str, count()) if result else ANYTHING)
    short, full = instances(from_examples([([1], [-1])], operators=[turn], constants=[2]), "turn")
    assert (short.facts.involutive, full.facts.involutive) == (True, False)
    [inverse] = short.inverses
    assert inverse.given == ()
    assert [inverse.function((-1,))(items) for items in [(1,), (2,)]] == [True, False]
    assert list(full.inverses[1].function((1,))) == []
    assert full.inverses[1].function(()) is ANYTHING
