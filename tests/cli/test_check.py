"""`probe check`."""

import re

import pytest
from command import EASY, EASY_ANSWER, ENDLESS, INFEASIBLE, finish, probe, start

LARGER = """
(synth-fun f ((x Int) (y Int)) Int)
(declare-var a Int)
(declare-var b Int)
(constraint (and (>= (f a b) a) (>= (f a b) b)))
"""


@pytest.fixture
def check(tmp_path):
    def run(problem, answer, *flags):
        (tmp_path / "task.sl").write_text(problem)
        (tmp_path / "answer.txt").write_text(answer)
        return probe("check", tmp_path / "task.sl", tmp_path / "answer.txt", *flags)

    return run


def answer(body):
    return f"(define-fun f ((n Int)) Int {body})"


@pytest.mark.parametrize(
    ("problem", "response", "status", "finding"),
    [
        (EASY, EASY_ANSWER, 0, "right: in the grammar, and every constraint holds (3 nodes)"),
        (EASY, "unsat\n" + answer("(* n n)"), 0, "right"),
        (
            EASY,
            answer("(+ n n)"),
            1,
            "wrong: it breaks the constraint\n  (= (f 3) 9)\n(f 3) gives 6",
        ),
        (
            EASY,
            answer("(* n (abs n))"),
            1,
            "off-grammar: the grammar of f does not derive\n  (abs x)",
        ),
        (EASY, "fail", 1, "unknown: the solver gave no answer"),
        (EASY, "infeasible", 1, "wrong: the problem has a solution"),
        (INFEASIBLE, "infeasible", 0, "right: the problem has no solution"),
        (LARGER, "((define-fun f ((x Int) (y Int)) Int (ite (< x y) y x)))", 0, "right"),
    ],
)
def test_verdicts(check, problem, response, status, finding):
    done = check(problem, response)
    assert done.returncode == status
    assert done.stdout.startswith(finding)


def test_the_counterexample_is_one(check):
    done = check(LARGER, "(define-fun f ((x Int) (y Int)) Int x)")
    values = dict(re.findall(r"([ab]) = (\(- \d+\)|-?\d+)", done.stdout))
    a, b = (int(re.sub(r"[() ]", "", values[name])) for name in "ab")
    assert a < b
    assert f"(f {values['a']} {values['b']}) gives {values['a']}" in done.stdout


def test_a_malformed_answer_is_bad_input(check):
    done = check(EASY, "\n" + answer("(* n m)"))
    assert (done.returncode, done.stdout) == (2, "")
    assert "answer.txt:2:" in done.stderr


def test_an_unproved_claim_on_standard_input(tmp_path):
    (tmp_path / "task.sl").write_text(ENDLESS)
    done = finish(start("check", tmp_path / "task.sl", "-", "--timeout", 0.5), "infeasible")
    assert done.returncode == 1
    assert done.stdout.startswith("unknown")


def test_only_one_input_can_be_standard():
    assert probe("check", "-", "-").returncode == 2
