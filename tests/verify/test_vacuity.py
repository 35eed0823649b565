"""Assumptions that no input meets are reported."""

import json
from itertools import islice

import pytest
from command import probe

from probe_core import check, parse_problem, solutions, solve

ZERO = "(define-fun f ((x Int)) Int 0)"
NO_INPUT = "no input meets the assumptions"


def source(*assumptions):
    assumed = "".join(f"(assume {each})" for each in assumptions)
    return f"""(synth-fun f ((x Int)) Int ((S Int (0 x (+ S S))))) (declare-var a Int)
        {assumed} (constraint (= (f a) (* 2 a)))"""


@pytest.mark.parametrize(
    ("assumptions", "message"),
    [
        (["(> a 20)", "(< a 2)"], NO_INPUT),
        (["false"], NO_INPUT),
        (["(= (+ a a) 1)"], NO_INPUT),
        (["(< (abs (div 1 a)) 0)"], NO_INPUT),
        (["(> (f a) (abs a))"], f"with this answer {NO_INPUT}"),
    ],
)
def test_solve_and_check_say_so(assumptions, message):
    problem = parse_problem(source(*assumptions))
    with pytest.warns(UserWarning, match=f"^{message}"):
        result = solve(problem, timeout=60)
    with pytest.warns(UserWarning, match=f"^{message}"):
        verdict = check(problem, ZERO)
    assert (result.status, result.vacuous) == ("solved", True)
    assert (verdict.kind, verdict.vacuous) == ("right", True)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "assumptions", [[], ["(> a 20)"], ["(= a 987654321)"], ["(= a 0)", "(= (div 1 a) 7)"]]
)
def test_assumptions_that_some_input_may_meet_are_not_reported(assumptions):
    problem = parse_problem(source(*assumptions))
    result = solve(problem, timeout=60)
    verdict = check(problem, result)
    assert (result.vacuous, verdict.kind, verdict.vacuous) == (False, "right", False)


@pytest.mark.filterwarnings(f"ignore:{NO_INPUT}")
def test_each_of_several_answers_is_marked():
    results = solutions(parse_problem(source("(< a a)")), timeout=60)
    assert [each.vacuous for each in islice(results, 2)] == [True, True]


def test_the_commands_say_so(tmp_path):
    task, answer = tmp_path / "task.sl", tmp_path / "answer.txt"
    task.write_text(source("(> a 20)", "(< a 2)"))
    answer.write_text(ZERO)
    solved, checked = probe("solve", task, "--json"), probe("check", task, answer)
    assert json.loads(solved.stdout)["vacuous"]
    assert checked.stdout == f"right: in the grammar, and {NO_INPUT} (1 node)\n"
    for done in (solved, checked):
        assert done.returncode == 0
        assert f"warning: {NO_INPUT}" in done.stderr
