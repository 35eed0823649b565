"""What a failure tells the author to do next."""

import json

import pytest
from command import probe

from probe_core import parse_problem, solve
from probe_core.cli.response import failure_report
from probe_core.plugin import hookimpl
from probe_core.search.events import Partial
from probe_core.solution.missed_constraints import recounted

CONSTANT = "(synth-fun c () Int ((E Int)) ((E Int (1 5 40 90))))"
BOUNDS = "".join(f"(constraint (> c {n}))" for n in range(48)) + "(constraint (distinct c 90))"


@pytest.mark.parametrize("last", ["(> c 0)", "(=> (> v 3) (> v (- 3 c)))"])
def test_the_missed_constraints_of_a_function_with_no_parameters_are_named(last, tmp_path):
    task = tmp_path / "task.sl"
    variables = "(declare-var v Int)" * ("v" in last)
    task.write_text(f"{CONSTANT}{variables}{BOUNDS}(constraint {last})")
    done = probe("solve", task, "--json")
    assert "right on 49 of 50 constraints:\n  90\nit misses:\n  (distinct c 90)\n" in done.stderr
    assert json.loads(done.stdout)["closest"]["missed_constraints"] == ["(distinct c 90)"]


FERMAT = """
(synth-fun f ((x Int) (y Int) (z Int)) Bool ((B Bool))
  ((B Bool (false true (<= x y) (not false)))))
(declare-var x Int) (declare-var y Int) (declare-var z Int)
(constraint (= (f x y z) (=> (and (> x 0) (> y 0)) (distinct (+ (* x x x) (* y y y)) (* z z z)))))
"""


def test_the_smallest_program_that_is_not_proved_is_shown():
    class Endless:
        @hookimpl
        def probe_prove(self, claim):
            raise KeyboardInterrupt

    result = solve(parse_problem(FERMAT, plugins=[Endless()]), search="size")
    assert (str(result.closest.bodies["f"]), result.closest.unproved) == ("true", True)
    assert "pass every test" in result.reason
    assert "passes every test, but is not proved:\n  true" in "\n".join(failure_report(result, ""))


def test_a_search_that_is_cut_short_counts_constraints_too():
    problem = parse_problem(CONSTANT + BOUNDS)
    closest = recounted(problem, Partial({"c": problem.plugins.literal("40")}, 0, 1))
    assert (closest.satisfied, closest.examples) == (41, 49)
    assert str(closest.missed_constraints[0]) == "(> c 40)"
