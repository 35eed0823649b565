"""`define-fun-rec`: lazy, under a bound, and the bound is never a value."""

import pickle

import pytest
from exporting import python_module

from probe_core import ProbeError, check, export, parse_problem, solve
from probe_core.problem.sorts import UNDEFINED

DOUBLE = "(define-fun-rec double ((n Int)) Int (ite (= n 0) 0 (+ 2 (double (- n 1)))))"
PARITY = """(define-funs-rec ((even ((n Int)) Bool) (odd ((n Int)) Bool))
    ((or (= n 0) (odd (- n 1))) (and (distinct n 0) (even (- n 1)))))"""
SUMS = "(synth-fun f ((x Int)) Int ((S Int)) ((S Int (x 1 (+ S S)))))"
FEW = "(synth-fun f ((x Int)) Int ((S Int)) ((S Int (x 1))))"
X = "(declare-var x Int)"


def defined(text):
    return parse_problem(text + SUMS).definitions


def test_only_the_branch_that_is_taken_is_evaluated():
    (double,), (even, odd) = defined(DOUBLE), defined(PARITY)
    assert [double(0), double(21), even(10), odd(10)] == [0, 42, True, False]
    assert double(-1) is UNDEFINED


def test_calls_nest_deeper_than_pythons_can():
    assert defined(DOUBLE)[0](20_000) == 40_000


def test_a_repeated_call_is_made_once():
    body = "(ite (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))"
    assert defined(f"(define-fun-rec fib ((n Int)) Int {body})")[0](90) == 2880067194370816120


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        (f"{DOUBLE} {SUMS} (constraint (= (f 7) (double 7)))", "(+ x x)"),
        (f"{DOUBLE} {SUMS} {X} (constraint (=> (<= 0 x 9) (= (f x) (double x))))", "(+ x x)"),
        (f"{PARITY} {SUMS} (constraint (and (odd (f 2)) (even (f 3))))", "(+ x 1)"),
        (
            f"""{SUMS} {X} (declare-var step Int) (assume (= step x))
            (define-fun-rec g ((n Int)) Int (ite (= n 0) 0 (+ step (g (- n 1)))))
            (constraint (= (f x) (g 2)))""",
            "(+ x x)",
        ),
        (
            f"""{SUMS} (define-fun-rec power ((n Int)) Int (ite (= n 0) 1 (f (power (- n 1)))))
            (constraint (= (power 3) 8)) (constraint (= (power 5) 32))""",
            "(+ x x)",
        ),
    ],
)
def test_a_specification_may_be_recursive(text, answer):
    problem = parse_problem(text)
    result = solve(pickle.loads(pickle.dumps(problem)), timeout=60)
    assert str(result.body) == answer
    assert check(problem, str(result)).kind == "right"


ENDLESS = [
    "(+ 1 (loop n))",  # as an axiom it is false, so Z3 would prove anything from it
    "(+ 1 (loop (+ n 1)))",
    "(loop (* (+ n 2) (+ n 2)))",
]


@pytest.mark.parametrize("body", ENDLESS)
@pytest.mark.parametrize(
    "constraint", ["(= (f 0) (loop 0))", "(= (f x) (loop x))", "(= 3 (loop (f 0)))"]
)
def test_the_bound_is_neither_solved_nor_infeasible(body, constraint):
    definition = f"(define-fun-rec loop ((n Int)) Int {body})"
    problem = parse_problem(f"{definition} {FEW} {X} (constraint {constraint})")
    result = solve(problem, timeout=60)
    assert result.status == "unknown"
    assert "a call of loop" in result.reason
    assert check(problem, "((define-fun f ((x Int)) Int 1))").kind == "unknown"


def test_a_program_that_reaches_the_bound_is_not_ruled_out():
    count = "(define-fun-rec up ((n Int)) Int (ite (< n (* 9 9 9 9 9)) (up (+ n 1)) n))"
    grammar = "(synth-fun f ((x Int)) Int ((S Int)) ((S Int (x (up x)))))"
    problem = parse_problem(f"{count} {grammar} (constraint (= (f 0) 59049))")
    assert solve(problem, timeout=60).status == "unknown"


def test_what_needs_induction_is_not_proved():
    problem = parse_problem(f"{DOUBLE} {SUMS} {X} (constraint (=> (>= x 0) (= (f x) (double x))))")
    assert check(problem, "((define-fun f ((x Int)) Int (+ x x)))", timeout=0.5).kind == "unknown"
    assert check(problem, "((define-fun f ((x Int)) Int x))").kind == "wrong"


def test_no_default_grammar_has_a_recursive_definition():
    text = f"(synth-fun f ((x Int)) Int) {DOUBLE} {X}"
    problem = parse_problem(f"{text} (constraint (=> (<= 0 x 3) (= (f x) (+ 1 (double x)))))")
    assert "double" not in str(solve(problem, timeout=60).body)


def test_two_problems_may_define_one_name_differently():
    for step, answer in ((2, "(+ x x)"), (1, "x")):
        text = f"{DOUBLE.replace('2', str(step))} {SUMS} {X}"
        problem = parse_problem(f"{text} (constraint (=> (<= 0 x 5) (= (f x) (double x))))")
        assert str(solve(problem, timeout=60).body) == answer


def test_an_answer_that_uses_one_is_exported_with_it():
    grammar = "(synth-fun f ((x Int)) Int ((S Int)) ((S Int (x 1 (ite (even x) S S) (double x)))))"
    examples = "(constraint (= (f 4) 8)) (constraint (= (f 3) 1))"
    result = solve(parse_problem(DOUBLE + PARITY + grammar + examples), timeout=60)
    exported = python_module(result)["f"]
    assert [exported(x) for x in range(6)] == [result(x) for x in range(6)] == [0, 1, 4, 1, 8, 1]
    with pytest.raises(ProbeError, match="recursive"):
        export(result, "excel")


def test_one_that_calls_a_function_to_synthesize_must_be_ended_by_literals():
    power = "(define-fun-rec power ((n Int)) Int (ite (= n 0) 1 (f (power (- n 1)))))"
    with pytest.raises(ProbeError, match="literals must end its recursion"):
        parse_problem(f"{SUMS} {power} {X} (constraint (> (power x) 0))")
