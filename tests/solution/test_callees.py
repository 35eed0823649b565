"""Grammars that call an earlier function to synthesize."""

import pickle
from itertools import product
from random import Random

import pytest
from exporting import python_module

from probe_core import ProbeError, check, export, parse_problem, solutions, solve


def fun(name, productions, parameters="(x Int)"):
    return f"(synth-fun {name} ({parameters}) Int ((S Int)) ((S Int ({productions}))))"


def problem(*commands):
    return parse_problem(f"(set-logic ALL) (declare-var a Int) {' '.join(commands)} (check-synth)")


def equal(left, right):
    return f"(constraint (= {left} {right}))"


def solved(given, **options):
    result = solve(given, timeout=120, **options)
    assert result.status == "solved", result.reason
    assert check(given, str(result)).kind == check(given, result.bodies).kind == "right"
    return result


SUMS, CALLS = fun("g", "x 1 (+ S S)"), fun("f", "(g x) (* S S)")
SQUARE = (SUMS, CALLS, equal("(g 0)", 1), equal("(f a)", "(* (+ a 1) (+ a 1))"))


@pytest.fixture(scope="module")
def square():
    return solved(problem(*SQUARE))


def test_the_answer_keeps_the_call(square):
    assert list(square.bodies) == ["g", "f"]
    assert str(square.bodies["f"]) == "(* (g x) (g x))"
    assert square.proved


def test_the_answer_is_exported_and_pickled(square):
    assert export(square, "python").count("def ") == 2
    assert python_module(square)["f"](4) == 25
    copy = pickle.loads(pickle.dumps(square))
    assert python_module(copy)["f"](4) == 25
    assert str(solved(copy.problem)) == str(square)


def test_check_uses_the_answers_own_callee(square):
    def verdict(g, f):
        text = f"((define-fun g ((x Int)) Int {g}) (define-fun f ((x Int)) Int {f}))"
        return check(square.problem, text).kind

    assert verdict("(+ 1 x)", "(* (g x) (g x))") == "right"
    assert verdict("1", "(* (g x) (g x))") == "wrong"
    assert verdict("(+ 1 x)", "(* (+ 1 x) (+ 1 x))") == "off-grammar"
    one = square.problem.plugins.literal("1")
    assert check(square.problem, {**square.bodies, "g": one}).kind == "wrong"


@pytest.mark.parametrize(
    "commands",
    [
        [SUMS, fun("f", "(g x) (g S)"), fun("h", "(f x) (* S S)"), equal("(g 0)", 1),
         equal("(f 0)", 2), equal("(h 1)", 9)],
        ["(synth-fun k () Int)", fun("f", "(+ x k)"), equal("(f a)", "(+ a 103)")],
        [SUMS, fun("f", "x (g S)"), equal("(f a)", "(+ (g a) 2)")],
        [SUMS, fun("f", "(let ((z S)) (* (g z) z)) x"), equal("(f 2)", 6), equal("(f 3)", 12)],
        [SUMS, fun("f", "x (g S)"), equal("(g a)", "(+ a a)"), equal("(f 1)", 8)],
        [SUMS, fun("u", "x (- S)"), CALLS, equal("(u 1)", "(- 1)"), equal("(f 1)", 3)],
        [SUMS, fun("f", "(g x) (+ S S)"), "(assume (> a 0)) (constraint (> (f a) (g a)))"],
    ],
    ids=["chain", "constant", "tied", "let", "determined", "unrelated", "assumption"],
)  # fmt: skip
def test_it_is_solved(commands):
    solved(problem(*commands))


@pytest.mark.parametrize(
    ("commands", "reason"),
    [
        ([fun("g", "x 1"), CALLS, equal("(g 3)", 2)], "for g alone"),
        ([fun("g", "x 1"), fun("f", "x (g S)"), equal("(f 3)", 2)], "no choice of g"),
        ([SUMS, fun("f", "(g 1)"), equal("(f 1)", 1), equal("(f 2)", 2)], "no choice of f"),
    ],
)
def test_infeasible_is_proved(commands, reason):
    result = solve(problem(*commands), timeout=120)
    assert result.status == "infeasible"
    assert reason in result.reason


def test_a_search_with_no_end_is_not_infeasible():
    endless = problem(fun("g", "x (+ S S)"), fun("f", "x (g S)"), equal("(f 2)", 3))
    assert solve(endless, timeout=0.3).status == "timeout"


@pytest.mark.parametrize("seed", range(12))
def test_finite_grammars_are_decided_as_by_trying_all(seed):
    random = Random(seed)
    gs = {"x": lambda x: x, "2": lambda x: 2, "(* x x)": lambda x: x * x}
    fs = {
        "(g (g x))": lambda g, x: g(g(x)),
        "(+ x (g 1))": lambda g, x: x + g(1),
        "(g (+ x 1))": lambda g, x: g(x + 1),
    }
    x, y = random.randrange(3), random.randrange(7)
    is_feasible = any(f(g, x) == y for f, g in product(fs.values(), gs.values()))
    given = problem(fun("g", " ".join(gs)), fun("f", " ".join(fs)), equal(f"(f {x})", y))
    assert solve(given, timeout=120).status == ("solved" if is_feasible else "infeasible")


def test_only_one_answer_is_given(square):
    with pytest.warns(UserWarning, match="only one answer"):
        assert list(map(str, solutions(square.problem))) == [str(square)]


def test_a_grammar_calls_no_later_function():
    with pytest.raises(ProbeError, match="g is used before it is declared"):
        problem(CALLS, SUMS)
