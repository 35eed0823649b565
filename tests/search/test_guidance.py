"""Guidance for plain functions: summaries, partial credit and guessed inverses."""

from collections import Counter
from collections.abc import Callable
from random import Random
from typing import NewType

import numpy as np
import pytest

from probe_core import Observer, from_examples, learn, solve
from probe_core.plugin import ANYTHING
from probe_core.search.budget import Budget
from probe_core.search.cegis import Cegis
from probe_core.search.guidance import structure
from probe_core.search.options import Options

Ints = tuple[int, ...]
Axis = NewType("Axis", int)


def add(a: int, b: int) -> int:
    return a + b


def times(a: int, b: int) -> int:
    return a * b


def remainder(a: int, b: int) -> int:
    return a % b


def less(a: int, b: int) -> bool:
    return a < b


def push(a: int, xs: Ints) -> Ints:
    return (a, *xs)


def join(xs: Ints, ys: Ints) -> Ints:
    return xs + ys


def flip(xs: Ints) -> Ints:
    return xs[::-1]


def order(xs: Ints) -> Ints:
    return tuple(sorted(xs))


def skip(n: int, xs: Ints) -> Ints:
    return xs[n:]


def largest(xs: Ints) -> int:
    return max(xs)


def size(xs: Ints) -> int:
    return len(xs)


def each(f: Callable[[int], int], xs: Ints) -> Ints:
    return tuple(map(f, xs))


def keep(f: Callable[[int], bool], xs: Ints) -> Ints:
    return tuple(filter(f, xs))


def drop(f: Callable[[int], bool], xs: Ints) -> Ints:
    return tuple(x for x in xs if not f(x))


def expand(f: Callable[[int], Ints], xs: Ints) -> Ints:
    return tuple(y for x in xs for y in f(x))


FIRST_ORDER = [add, times, remainder, less, push, join, flip, order, skip, largest, size]
RANDOM = Random(0)
LISTS = [tuple(RANDOM.sample(range(10, 99), RANDOM.randint(4, 8))) for _ in range(12)]


def task(target, operators=FIRST_ORDER, count=6):
    examples = [((xs,), target(xs)) for xs in LISTS[:count]]
    return from_examples(examples, operators=operators, constants=range(4))


def generalises(result, target):
    return all(result(xs) == target(xs) for xs in LISTS)


def minus(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a - b


def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a * b


def total(a: np.ndarray, axis: Axis) -> np.ndarray:
    return a.sum(axis)


def widen(a: np.ndarray, axis: Axis) -> np.ndarray:
    return np.expand_dims(a, axis)


def turn(a: np.ndarray) -> np.ndarray:
    return a.T


def clear(a: np.ndarray) -> np.ndarray:
    a[...] = 0
    return a


ARRAYS = [minus, product, total, widen, turn, clear]


def outer_differences(**keywords):
    x, y = np.arange(6.0).reshape(2, 3) ** 2, np.arange(12.0).reshape(4, 3) / 7
    wanted = ((x[:, None] - y) * y).sum(2)
    return from_examples([((x, y), wanted)], operators=ARRAYS, constants=[0, 1, 2], **keywords)


class FirstAnswer(Observer):
    def answered(self, bodies, strategy):
        raise KeyboardInterrupt


def candidates(problem, **keywords):
    result = solve(problem, timeout=30, observer=FirstAnswer(), **keywords)
    assert result.status == "solved"
    return result.candidates


def test_summaries_spare_most_of_the_calls():
    problem = outer_differences()
    assert 3 * candidates(problem, search="summaries") < candidates(problem, search="size")


def test_a_slow_equal_is_asked_only_about_values_that_are_roughly_right():
    asked = Counter()

    def equal(got, wanted):
        asked[search] += got.shape == wanted.shape
        return got.shape == wanted.shape and np.allclose(got, wanted)

    for search in ("summaries", "size"):
        candidates(outer_differences(equal=equal), search=search)
    assert 5 * asked["summaries"] < asked["size"]


def test_an_equal_that_ignores_shapes_still_gets_its_answer():
    x = np.arange(6).reshape(2, 3)
    problem = from_examples(
        [((x,), (x * x * x).ravel())], operators=ARRAYS, constants=[0],
        equal=lambda got, wanted: got.ravel().tolist() == wanted.ravel().tolist(),
    )  # fmt: skip
    assert str(solve(problem, timeout=30).body).count("product") == 2


def test_summaries_ask_an_equal_about_lists_of_any_length():
    examples = [((xs,), (*xs, *xs[:2], 3)) for xs in LISTS[:3]]
    problem = from_examples(
        examples, operators=[push], constants=[3], equal=lambda a, b: set(a) == set(b)
    )
    assert solve(problem, search="summaries", timeout=30).size == 3


def test_summaries_leave_no_program_out():
    def half(xs: Ints) -> Ints:
        if sum(xs) % 3 == 0:
            raise ValueError("only some values of each length are halved")
        return xs[: len(xs) // 2]

    def twist(xs: Ints) -> Ints:
        return (*xs[1:], xs[0])

    reached = [(1, 2, 4, 8, 16, 7)]
    for xs in reached:
        defined = [twist(xs)] if xs else []
        defined += [half(xs)] if sum(xs) % 3 else []
        reached += [ys for ys in dict.fromkeys([*defined, flip(xs)]) if ys not in reached]
    for wanted in [*reached[::4], (9,)]:
        problem = from_examples([((reached[0],), wanted)], operators=[half, twist, flip])
        result = solve(problem, search="summaries", timeout=30)
        assert result.status == ("solved" if wanted in reached else "unknown")


def test_a_near_program_is_built_on():
    def target(xs):
        return join(flip(order(join(xs, xs))), push(largest(xs), flip(skip(2, xs))))

    result = solve(task(target), search="summaries", timeout=30, observer=FirstAnswer())
    assert generalises(result, target)
    assert result.candidates < 200_000  # enumeration by size is then far from its 13 nodes


def test_partial_credit_moves_the_weights_without_any_right_example():
    def beyond_reach(xs):
        return (*order(xs), 1000003)

    result = solve(task(beyond_reach, [flip, order], count=1), search="summaries", timeout=30)
    weights = result.weights["tuple[int, ...]"]
    assert result.status == "unknown"
    assert weights["(order |tuple[int, ...]|)"] > weights["(flip |tuple[int, ...]|)"]


def test_the_weights_of_one_task_help_a_related_one():
    weights = solve(task(lambda xs: push(largest(xs), skip(2, xs))), timeout=30).weights
    related = task(lambda xs: push(largest(skip(2, xs)), skip(2, skip(2, xs))))
    plainly = candidates(related, search="summaries", learning=False)
    assert 3 * candidates(related, search="summaries", learning=False, weights=weights) < plainly


def guessed(function, operators):
    cegis = Cegis(task(flip, operators), Options(), Budget(Options(), Observer()), Observer())
    operator = next(o for o in cegis.rules[0].grammar.operators() if o.original is function)
    cegis.aids.guess_inverses(operator)
    return operator, cegis.aids.inverses(operator)


@pytest.mark.parametrize("function", [add, times, push, join, flip])
def test_a_guessed_inverse_gives_the_argument_back_and_nothing_wrong(function):
    (operator, inverses), random = guessed(function, FIRST_ORDER), Random(1)
    exact = [each for each in inverses if len(each.given) == len(operator.arguments) - 1]
    assert [each.position for each in exact] == list(range(len(operator.arguments)))

    def sample(sort):
        return random.randint(1, 50) if sort.type is int else random.choice(LISTS)

    for inverse in exact * 20:
        arguments = list(map(sample, operator.arguments))
        others = [arguments[i] for i in inverse.given]
        assert inverse.function(function(*arguments), *others) == [arguments[inverse.position]]
        for value in inverse.function(unrelated := sample(operator.sort), *others):
            arguments[inverse.position] = value
            assert function(*arguments) == unrelated


def test_an_argument_that_does_not_matter_may_be_anything():
    assert guessed(times, FIRST_ORDER)[1][0].function(0, 0) is ANYTHING


@pytest.mark.parametrize("function", [order, largest, size])
def test_what_loses_its_argument_gets_no_inverse(function):
    assert not guessed(function, FIRST_ORDER)[1]


def test_guessed_inverses_reach_a_long_answer():
    def target(xs):
        return join(push(largest(xs), skip(1, order(xs))), flip(push(size(xs), skip(2, xs))))

    result = solve(task(target), search="goals", timeout=30)
    assert generalises(result, target)


@pytest.mark.parametrize(
    ("operator", "target"),
    [
        (each, lambda xs: tuple(x * x * x + 2 for x in xs)),
        (keep, lambda xs: tuple(x for x in xs if x % 3 < x % 2)),
        (drop, lambda xs: tuple(x for x in xs if x % 3 < x % 2)),
        (expand, lambda xs: tuple(y for x in xs for y in (x + x, *xs))),
    ],
)
def test_a_lambda_gets_examples_from_the_outputs_items(operator, target):
    problem = task(target, [add, times, remainder, less, push, operator], count=8)
    assert generalises(solve(problem, search="lambdas", timeout=30), target)


def test_without_inverses_none_is_guessed():
    problem = task(lambda xs: each(lambda x: x + 2, xs), [add, each])
    assert solve(problem, search="lambdas", inverses=False, timeout=30).status == "unknown"


@pytest.mark.parametrize(
    ("wanted", "near", "far"),
    [
        ((1, 2, 3, 4), (0, 1, 2, 3, 4), (4, 2, 9, 1)),
        ([[1, 2], [3, 4]], [[1, 2], [3, 9]], [[4, 3], [9, 1]]),
        ("guided", "guide", "gilded!"),
        (np.array([0.1, 0.25]), np.array([0.10001, 0.3]), np.array([0.3, 0.3])),
        (frozenset({1, 2}), frozenset({1}), frozenset({3})),
        ({"a": 1, "b": 5}, {"a": 1, "b": 6}, {"a": 1, "b": 60}),
        ((3, "left"), (4, "left"), (9, "right")),
    ],
)
def test_structure_tells_near_from_far(wanted, near, far):
    distance = structure.distance_to(wanted)
    assert 0 == distance(wanted) < distance(near) < distance(far)


def test_a_library_that_is_no_help_costs_a_bounded_share():
    def target(xs):
        return push(largest(xs), flip(skip(2, order(xs))))

    others = [lambda xs: join(xs, flip(xs)), lambda xs: join(xs, xs), lambda xs: push(size(xs), xs)]
    library = learn([solve(task(each), timeout=30) for each in others])
    alone = candidates(task(target), search="summaries", learning=False)
    assert candidates(task(target), search="summaries", learning=False, library=library) < 3 * alone


def test_a_tree_that_lists_which_item_to_pick_is_doubted():
    def choose(test: bool, a: int, b: int) -> int:
        return a if test else b

    def item(xs: Ints, at: int) -> int:
        return xs[at]

    random = Random(0)
    lists = [tuple(random.sample(range(1000), 5)) for _ in range(8)]
    examples = [((xs,), random.choice(xs)) for xs in lists]
    problem = from_examples(examples, operators=[choose, less, item], constants=range(5))
    result = solve(problem, timeout=30, observer=FirstAnswer())
    assert "longer than the outputs" in result.doubts[0]


def test_negative_zero_makes_no_false_claim_of_infeasibility():
    def negate(a: float) -> float:
        return -a

    def show(a: float) -> str:
        return str(a)

    problem = from_examples({0.0: "-0.0"}, operators=[negate, show])
    assert solve(problem, timeout=30).status != "infeasible"


def test_a_strategy_alone_sees_a_bank_that_is_complete_within_one_turn():
    def wrap(a: int) -> Ints:
        return (a,)

    problem = from_examples({1: (1,), 2: (2,)}, operators=[wrap])
    assert str(solve(problem, search="goals", timeout=30).body) == "(wrap x)"
