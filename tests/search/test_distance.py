"""Long chains, by a distance that the user gives or by the structure of a state."""

import pickle
from dataclasses import dataclass, replace
from math import nan
from random import Random
from typing import NewType

import numpy as np
import pytest

from probe_core import ProbeError, from_examples, from_predicate, parse_problem, solve
from probe_core.plugin import Domain

WALL = {(10, y) for y in range(-4, 5)}


@dataclass(frozen=True)
class Robot:
    x: int
    y: int


def moved(robot, dx, dy):
    if (robot.x + dx, robot.y + dy) in WALL:
        raise ValueError("a wall")
    return Robot(robot.x + dx, robot.y + dy)


def east(robot: Robot) -> Robot:
    return moved(robot, 1, 0)


def west(robot: Robot) -> Robot:
    return moved(robot, -1, 0)


def north(robot: Robot) -> Robot:
    return moved(robot, 0, 1)


def south(robot: Robot) -> Robot:
    return moved(robot, 0, -1)


def blocks(got, wanted):
    return abs(got.x - wanted.x) + abs(got.y - wanted.y)


MOVES = [east, west, north, south]


def walk(goal, distance=blocks, operators=MOVES):
    return from_examples([((Robot(0, 0),), goal)], operators=operators, distance=distance)


def test_a_long_chain_is_found_past_a_local_minimum_and_made_the_shortest():
    result = solve(walk(Robot(60, 0)), search="distance", timeout=60)
    assert (result(Robot(0, 0)), result.size) == (Robot(60, 0), 1 + 60 + 10)


def test_short_cuts_are_found_against_the_distance():
    def along_a_detour(got, wanted):
        """Up to y = 3, along to x = 5, and down again."""
        way = [(0, y) for y in range(3)] + [(x, 3) for x in range(5)]
        way += [(5, y) for y in range(3, -1, -1)]
        return -way.index((got.x, got.y)) if (got.x, got.y) in way else 1000

    assert solve(walk(Robot(5, 0), along_a_detour), search="distance", timeout=60).size == 6


def test_moves_may_have_arguments():
    def flip(stack: tuple[int, ...], count: int) -> tuple[int, ...]:
        return stack[:count][::-1] + stack[count:]

    def gaps(got, wanted):
        return sum(abs(a - b) > 1 for a, b in zip(got, (*got[1:], len(got))))

    stack, ordered = tuple(Random(0).sample(range(18), 18)), tuple(range(18))
    problem = from_examples(
        [((stack,), ordered)], operators=[flip], constants=range(2, 19), distance=gaps
    )
    result = solve(problem, timeout=60)
    assert (result.strategy, result(stack)) == ("distance", ordered)
    assert result.size <= 1 + 2 * (gaps(stack, ordered) + 3)


def test_an_argument_that_is_no_leaf_is_found_when_no_move_helps():
    def then(text: str, more: str) -> str:
        return text + more

    def shout(text: str) -> str:
        return text.upper()

    def missing(got, wanted):
        return len(wanted) - len(got) if wanted.startswith(got) else len(wanted) + len(got)

    def target(a, b):
        return "-".join([a, b.upper(), a.upper(), b, a, b.upper(), b, a.upper()])

    examples = [(pair, target(*pair)) for pair in [("ann", "lee"), ("bo", "smith")]]
    problem = from_examples(examples, operators=[then, shout], constants=["-"], distance=missing)
    assert solve(problem, search="distance", timeout=60)("x", "y") == target("x", "y")


def test_the_chain_may_be_of_a_state_that_a_last_operator_turns_into_the_output():
    def place(robot: Robot) -> complex:
        return complex(robot.x, robot.y)

    problem = walk(-20 + 15j, lambda got, wanted: abs(got - wanted), [*MOVES, place])
    assert solve(problem, search="distance", timeout=60).size == 2 + 35


def test_an_operator_and_a_distance_may_change_their_arguments():
    def bump(counts: np.ndarray, at: int) -> np.ndarray:
        counts[at] += 1
        return counts

    def left(got, wanted):
        wanted -= got
        return np.abs(wanted).sum()

    wanted = np.array([9, 0, 12])
    problem = from_examples(
        [((np.zeros(3, int),), wanted)], operators=[bump], constants=range(3), distance=left
    )
    assert solve(problem, search="distance", timeout=60)(np.zeros(3, int)).tolist() == [9, 0, 12]


@pytest.mark.parametrize(
    "distance",
    [
        lambda got, wanted: -blocks(got, wanted),
        lambda got, wanted: 0,
        lambda got, wanted: nan,
        lambda got, wanted: 1 / 0,
    ],
)
def test_a_misleading_distance_loses_no_answer(distance):
    result = solve(walk(Robot(-4, 5), distance), timeout=60)
    assert (result(Robot(0, 0)), result.size) == (Robot(-4, 5), 10)


def test_a_distance_of_zero_is_not_taken_for_an_answer():
    problem = walk(Robot(0, 1), lambda got, wanted: abs(got.x - wanted.x), [east, west, north])
    assert str(solve(problem, search="distance", timeout=60).body) == "(north x)"


def test_a_state_needs_no_distance():
    @dataclass(frozen=True)
    class Lamps:
        lit: frozenset[int]
        at: int

    def step(lamps: Lamps) -> Lamps:
        return replace(lamps, at=(lamps.at + 1) % 30)

    def switch(lamps: Lamps) -> Lamps:
        return replace(lamps, lit=lamps.lit ^ {lamps.at})

    dark, wanted = Lamps(frozenset(), 0), Lamps(frozenset(range(1, 30, 2)), 29)
    problem = from_examples([((dark,), wanted)], operators=[step, switch])
    result = solve(problem, search="distance", timeout=60)
    assert (result(dark), result.size) == (wanted, 1 + 29 + 15)


def plugin(distance):
    Height = NewType("Height", int)
    domain = Domain("heights", interface=1)
    domain.sort("Height", Height, distance=distance)

    @domain.operator
    def climb(height: Height) -> Height:
        return Height(height + 7)

    @domain.operator
    def slip(height: Height) -> Height:
        return Height(height - 2)

    text = """(synth-fun f ((h Height)) Height ((H Height)) ((H Height (h (climb H) (slip H)))))
        (constraint (= (f (height 0)) (height 346))) (check-synth)"""
    return parse_problem(text, plugins=[domain])


def test_a_sort_may_declare_one():
    problem = plugin(lambda got, wanted: abs(got - wanted))
    assert solve(problem, search="distance", timeout=60).size == 1 + 50 + 2


def test_a_sorts_faulty_distance_is_named():
    with pytest.warns(UserWarning, match="strategy distance is dropped"):
        assert solve(plugin(lambda got: 0), timeout=60).status == "solved"


def test_it_survives_pickling():
    problem = pickle.loads(pickle.dumps(walk(Robot(-30, 9))))
    assert solve(problem, search="distance", learning=False, timeout=60).size == 40


@pytest.mark.parametrize("distance", [3, lambda got: 0, lambda got, wanted: None, lambda a, b: a.z])
def test_what_gives_no_number_is_refused(distance):
    with pytest.raises(ProbeError, match=r"`distance\(got, wanted\)` must give a number"):
        walk(Robot(1, 1), distance)


def test_it_needs_outputs_that_are_all_right():
    with pytest.raises(ProbeError, match="needs wanted outputs"):
        from_predicate(lambda x, y: True, [1], sort=int, distance=blocks)
    with pytest.raises(ProbeError, match="`distance` or `may_miss`"):
        from_examples({1: 2, 2: 4}, may_miss=1, distance=lambda got, wanted: 0)


def test_an_operator_that_applies_only_far_away_is_not_said_to_fail(recwarn):
    def dive(robot: Robot) -> Robot:
        if robot != Robot(-40, 0):
            raise ValueError("there is no hatch here")
        return Robot(-500, 0)

    result = solve(walk(Robot(-500, 0), operators=[*MOVES, dive]), timeout=60)
    assert (result.size, [str(each.message) for each in recwarn]) == (42, [])


def test_a_move_may_have_thousands_of_choices_of_arguments():
    def jump(robot: Robot, a: int, b: int, c: int, d: int) -> Robot:
        return Robot(robot.x + 10 * a + b, robot.y + 10 * c + d)

    examples = [((Robot(0, 0),), Robot(99, 99))]
    problem = from_examples(examples, operators=[jump], constants=range(10), distance=blocks)
    assert str(solve(problem, search="distance", timeout=60).body) == "(jump x 9 9 9 9)"
