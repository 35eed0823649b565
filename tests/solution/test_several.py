"""Several answers to one problem."""

import json
import time
from itertools import combinations, islice

import pytest
from command import probe

from probe_core import ProbeError, check, from_examples, parse_problem, solutions

Grid = tuple[tuple[int, ...], ...]

ABOVE = "(synth-fun f ((x Int)) Int) (declare-var x Int) (constraint (> (f x) x)) (check-synth)"
FEW = "(synth-fun f ((x Int)) Int ((S Int)) ((S Int ((+ x x) (* x x) (* 2 x) (- x x)))))"


def add(a: int, b: int) -> int:
    return a + b


def mul(a: int, b: int) -> int:
    return a * b


def flip(grid: Grid) -> Grid:
    return grid[::-1]


def mirror(grid: Grid) -> Grid:
    return tuple(row[::-1] for row in grid)


def first(count, problem):
    results = list(islice(solutions(problem, timeout=60), count))
    assert [check(problem, result).kind for result in results] == ["right"] * count
    assert [r.size for r in results] == sorted(r.size for r in results)
    return results


def test_both_readings_of_one_example():
    results = first(2, from_examples({2: 4}, operators=[add, mul]))
    assert {str(result.body) for result in results} == {"(add x x)", "(mul x x)"}


@pytest.mark.parametrize("problem", [from_examples({2: 4}), parse_problem(ABOVE)])
def test_they_all_differ_somewhere(problem):
    def differ(one, other, x):
        try:
            return one(x) != other(x)
        except ValueError:
            return False

    for one, other in combinations(first(8, problem), 2):
        assert any(differ(one, other, x) for x in range(-1000, 1001))


def test_they_end_when_there_are_no_more():
    problem = from_examples({(((1, 2), (2, 1)),): ((2, 1), (1, 2))}, operators=[flip, mirror])
    assert {str(r.body) for r in solutions(problem)} == {"(flip x)", "(mirror x)"}
    assert list(solutions(from_examples({(((1,),),): ((2,),)}, operators=[flip]))) == []


def test_a_formula_that_fixes_every_output_has_one():
    assert (
        len(list(solutions(parse_problem(ABOVE.replace("(> (f x) x)", "(= (f x) (+ x 1))"))))) == 1
    )


def test_several_functions():
    text = """(synth-fun f ((x Int)) Int) (synth-fun g ((x Int)) Int) (declare-var x Int)
        (constraint (= (f x) (+ 1 (g x)))) (check-synth)"""
    assert len({str(result) for result in first(3, parse_problem(text))}) == 3


def test_answers_that_enumeration_cannot_reach():
    pytest.importorskip("probe_strings")
    first(3, from_examples({"John Smith": "Smith, J.", "Mary Brown": "Brown, M."}))


def test_the_clock_stands_still_between_answers(monkeypatch):
    results = solutions(from_examples({2: 4}), timeout=60)
    next(results)
    monotonic = time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: monotonic() + 1000)
    assert len(list(islice(results, 6))) == 6


def test_keywords_are_checked_before_any_is_asked_for():
    with pytest.raises(ProbeError, match="search"):
        solutions(from_examples({2: 4}), search="luck")
    with pytest.raises(TypeError, match="no keyword 'time'"):
        solutions(from_examples({2: 4}), time=3)


def test_the_command(tmp_path):
    (file := tmp_path / "few.sl").write_text(f"{FEW} (constraint (= (f 2) 4)) (check-synth)")
    done = probe("solve", file, "--count", "3", "--json")
    programs = [json.loads(line)["program"] for line in done.stdout.splitlines()]
    assert (done.returncode, len(programs), "(* x x)" in programs[1]) == (0, 2, True)
    assert "found 2 of the 3 answers" in done.stderr
    file.write_text(f"{FEW} (constraint (= (f 2) 5)) (check-synth)")
    done = probe("solve", file, "--count", "3")
    assert (done.returncode, done.stdout) == (1, "infeasible\n")
