"""Specifications other than exact examples: functions, predicates, tolerances and slips."""

import math
from itertools import count, product

import pytest

from probe_core import (
    ProbeError,
    check,
    from_examples,
    from_function,
    from_predicate,
    parse_problem,
    solve,
)

PAIRS = list(product(range(-4, 5), repeat=2))


def add(a: int, b: int) -> int:
    return a + b


def mul(a: int, b: int) -> int:
    return a * b


def scale(a: float, b: float) -> float:
    return a * b


def ordered(items: list[int]) -> list[int]:
    return sorted(items)


def backwards(items: list[int]) -> list[int]:
    return items[::-1]


def solved(problem, **keywords):
    result = solve(problem, timeout=60, **keywords)
    assert result.status == "solved", result.reason
    assert check(problem, result).kind == "right"
    return result


@pytest.mark.parametrize("operators", [None, [add, mul]])
def test_a_black_box_is_matched_on_all_its_inputs(operators):
    result = solved(from_function(lambda a, b: a * b + a, iter(PAIRS), operators=operators))
    assert (result(20, 30), result.proved, result.tested) == (620, False, 81)
    assert [p.name for p in result.problem.functions[0].parameters] == ["a", "b"]


def test_one_input_among_thousands_can_decide():
    inputs = [*((n, 0) for n in range(3000)), (2, 5)]
    assert solved(from_function(lambda a, b: a + b, inputs=inputs, operators=[add]))(1, 1) == 2


def test_a_black_box_may_raise_or_change_its_arguments():
    def descending(items):
        items.sort(reverse=True)
        return [items[0], *items[1:]]

    inputs = [([1, 3, 2],), ([],), ([4, 9, 5, 1],)]
    result = solved(from_function(descending, inputs, operators=[ordered, backwards]))
    assert (result.size, result.tested, inputs[0]) == (3, 2, ([1, 3, 2],))
    with pytest.raises(ProbeError, match="descending raises on every input: IndexError"):
        from_function(descending, [([],)])


def test_endless_inputs_are_cut_off_with_a_warning(monkeypatch):
    monkeypatch.setattr("probe_core.python.problems._MOST_DRAWN", 50)
    with pytest.warns(UserWarning, match="only the first 50 inputs"):
        assert solved(from_function(abs, zip(count()))).tested == 50


def test_a_predicate_over_the_plugins_sorts():
    def holds(x: int, y: int, out: int) -> bool:
        return out >= max(x, y) and out in (x, y)

    result = solved(from_predicate(holds, inputs=PAIRS))
    assert (result(7, 30), result(30, 7), result.proved, result.tested) == (30, 30, False, 81)


@pytest.mark.parametrize("operators", [None, [ordered, backwards]])
def test_a_predicate_gets_the_types_that_it_names(operators):
    pytest.importorskip("probe_lists")

    def holds(items: list[int], out: list[int]) -> bool:
        items.sort(reverse=True)
        return out == items

    inputs = [([1, 3, 2],), ([4, 9, 5, 1],)]
    assert list(solved(from_predicate(holds, inputs, operators=operators))([1, 5, 2])) == [5, 2, 1]


def test_a_predicate_that_cannot_be_met_or_used():
    def never(items: list[int], out: list[int]) -> bool:
        return len(out) > len(items)

    result = solve(from_predicate(never, [([1, 2],)], operators=[backwards]))
    assert (result.status, result.closest.misses[0].inputs) == ("infeasible", {"items": [1, 2]})
    with pytest.raises(ProbeError, match="argument out of <lambda> has no type annotation"):
        from_predicate(lambda x, out: True, [(1,)])
    with pytest.raises(ProbeError, match="example 1 has 2 inputs, not 1"):
        from_predicate(never, PAIRS)


def test_equal_says_what_is_close_enough():
    areas = {1.0: 3.1, 2.0: 12.6, 3.0: 28.3}
    keywords = {"operators": [scale], "constants": [2, math.pi]}
    result = solved(from_examples(areas, equal=lambda a, b: abs(a - b) < 0.05, **keywords))
    assert result(10) == pytest.approx(100 * math.pi)
    assert (
        solved(from_examples({10: 21, 20: 39, 50: 101}, equal=lambda a, b: abs(a - b) < 2)).size
        == 3
    )


@pytest.mark.parametrize("equal", [0.01, lambda a: True])
def test_an_equal_that_cannot_work_is_refused_at_once(equal):
    with pytest.raises(ProbeError, match=r"`equal\(output, wanted\)` fails on example 1"):
        from_examples({1: 2}, equal=equal)


def test_a_black_box_that_mostly_raises_is_warned_of():
    with pytest.warns(UserWarning, match="raises on 2 of 3 inputs, which are left out: ZeroDiv"):
        from_function(lambda a, b: a // b, [(1, 0), (2, 0), (4, 2)])


def test_equal_gets_the_output_first_and_may_get_another_type_second():
    def within(output, limits):
        return limits[0] <= output <= limits[1]

    problem = from_examples({3: (8, 10), 5: (20, 30)}, operators=[add, mul], equal=within, sort=int)
    assert solved(problem)(4) == 16


@pytest.mark.parametrize("search", ["auto", "guided", "size"])
@pytest.mark.parametrize("operators", [None, [add, mul]])
def test_slips_are_named_at_once(operators, search):
    examples = {n: n * n + n for n in range(20)} | {3: 13, 17: 0}
    result = solved(from_examples(examples, may_miss=2, operators=operators), search=search)
    missed = [(miss.inputs, miss.expected, miss.actual) for miss in result.missed]
    assert missed == [({"x": 3}, 13, 12), ({"x": 17}, 0, 306)]
    assert (result.size, result.tested, result.doubts) == (5, 20, ())
    assert result.seconds < 30


def test_a_slip_may_contradict_another_example_and_each_copy_counts():
    examples = [(1, 2), (1, 3), (4, 8), (5, 10)]
    assert len(solved(from_examples(examples, may_miss=1)).missed) == 1
    problem = from_examples([*examples, (1, 3)], may_miss=1, grammar="((S Int (x (+ x x))))")
    assert solve(problem).status == "infeasible"
    assert check(problem, "((define-fun f ((x Int)) Int (+ x x)))").kind == "wrong"


def test_inverses_work_back_from_the_examples_that_are_no_slips():
    pytest.importorskip("probe_strings")
    names = ["Ada Lovelace", "Alan Turing", "Emmy Noether", "Kurt Goedel", "Sofia Kovalevskaya"]
    examples = {name: f"{name.split()[1]}, {name[0]}." for name in names} | {"Al Kindi": "Kindi A"}
    result = solved(from_examples(examples, may_miss=1))
    assert (result("Grace Hopper"), len(result.missed)) == ("Hopper, G.", 1)


@pytest.mark.parametrize("slips", [-1, 2, 0.5, "1"])
def test_may_miss_leaves_some_example(slips):
    with pytest.raises(ProbeError, match="may_miss must be a whole number from 0 to 1"):
        from_examples({1: 2, 2: 4}, may_miss=slips)


def test_constants_join_a_default_grammar():
    examples = {n: n % 37 for n in (5, 40, 99, 1000, 370)}
    assert str(solved(from_examples(examples, constants=[37]), search="size").body) == "(mod x 37)"


def test_an_answer_to_a_formula_is_proved():
    text = "(synth-fun f ((x Int)) Int) (declare-var x Int) (constraint (> (f x) x)) (check-synth)"
    result = solved(parse_problem(text))
    assert (result.proved, result.tested) == (True, 0)
