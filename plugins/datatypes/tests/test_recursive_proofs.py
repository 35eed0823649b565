"""Why a recursive answer is right: it terminates, and it is proved or else said to be tested."""

import json
from contextlib import suppress
from random import Random

import pytest
from command import probe

from probe_core import ProbeError, check, export, parse_problem, solve
from probe_core.problem.recursion import TooManyCalls
from probe_datatypes.generating import shapes

HEAD = """(set-logic ALL) (set-feature :recursion true)
(declare-datatype L ((nil) (cons (head Int) (tail L))))
"""
PAIR = "((x L) (y L)) Int"
DEFINITIONS = """
(define-fun-rec len ((p L)) Int (match p ((nil 0) ((cons h t) (+ 1 (len t))))))
(define-fun-rec app ((p L) (q L)) L (match p ((nil q) ((cons h t) (cons h (app t q))))))
(define-fun-rec rev ((p L)) L (match p ((nil nil) ((cons h t) (app (rev t) (cons h nil))))))
(declare-var a L) (declare-var b L) (declare-var i Int)
"""
REVERSAL = (
    f"{HEAD}(synth-fun f ((x L) (y L)) L){DEFINITIONS}(constraint (= (f a b) (app (rev a) b)))"
)
LENGTH = f"{HEAD}(synth-fun f {PAIR}){DEFINITIONS}(constraint (= (f a b) (len a)))"


def verdict_on(body, text=f"{HEAD}(synth-fun f {PAIR})"):
    return check(parse_problem(text), f"(define-fun-rec f {PAIR} {body})", timeout=60)


def on_x(otherwise):
    return f"(match x ((nil 0) ((cons h t) {otherwise})))"


def on_both(otherwise):
    return on_x(f"(match y ((nil 1) ((cons g u) {otherwise})))")


@pytest.mark.parametrize(
    "body",
    [
        on_x("(f t (cons h y))"),
        on_x("(f y t)"),
        on_both("(+ (f t (cons h y)) (f x u))"),
        on_x("(match t ((nil 0) ((cons g u) (f (cons g u) y))))"),
        "(ite (= x nil) 0 (f (tail x) y))",
        "(ite (and (not ((_ is nil) x)) (< 0 (f (tail x) y))) 1 0)",
    ],
)
def test_structural_recursion_terminates(body):
    assert verdict_on(body).kind == "right"


@pytest.mark.parametrize(
    "body",
    [
        "(f x y)",
        "(f (tail x) y)",
        "(ite ((_ is cons) y) (f (tail x) y) 0)",
        "(ite (or ((_ is cons) x) (= y nil)) (f (tail x) y) 0)",
        "(ite (and (< 0 (f (tail x) y)) ((_ is cons) x)) 1 0)",
        on_x("(f (cons h t) y)"),
        on_x("(f (tail t) y)"),
        on_x("(f (cons h y) t)"),
        on_both("(+ (f t (cons h y)) (f (cons g x) u))"),
    ],
)
def test_other_recursion_is_not_taken_to(body):
    verdict = verdict_on(body)
    assert (verdict.kind, verdict.function) == ("unknown", "f")


def test_what_is_said_to_terminate_does():
    random, kinds = Random(0), []
    firsts, seconds = ["x", "t", "t", "u", "(cons g t)"], ["y", "u", "u", "t", "(cons h y)"]
    for _ in range(120):
        calls = (f"(f {random.choice(firsts)} {random.choice(seconds)})" for _ in range(2))
        body = on_both(f"(ite (< h g) {' '.join(calls)})")
        kinds.append(verdict_on(body).kind)
        (f,) = parse_problem(
            f"{HEAD}(define-fun-rec f {PAIR} {body})(synth-fun g () L)"
        ).definitions
        for row in shapes(f.arguments, 7, random) if kinds[-1] == "right" else ():
            with suppress(TooManyCalls):
                f.recursion.value(f, *row)
        assert not f.recursion.gave_up
    assert min(kinds.count("right"), kinds.count("unknown")) > 20


def test_a_definition_that_would_be_a_false_axiom_proves_nothing():
    assert verdict_on("(+ 1 (f x y))", LENGTH).kind == "unknown"


def test_one_that_may_not_terminate_can_still_be_wrong():
    text = f"{HEAD}(synth-fun f {PAIR})(constraint (= (f nil nil) 5))"
    assert verdict_on("(ite (= x nil) 0 (f x y))", text).kind == "wrong"


def test_without_the_feature_it_is_off_grammar():
    text = f"{HEAD.replace('recursion true', 'recursion false')}(synth-fun f {PAIR})"
    assert verdict_on(on_x("(f t y)"), text).kind == "off-grammar"


def test_an_answer_can_have_no_recursive_helper():
    answer = f"(define-fun-rec g ((x L)) Int (g x)) (define-fun f {PAIR} (g x))"
    with pytest.raises(ProbeError, match="g calls itself"):
        check(parse_problem(LENGTH), answer)


def test_induction_proves_a_right_answer_and_tests_refute_a_wrong_one():
    assert verdict_on(on_x("(+ 1 (f t (cons h y)))"), LENGTH).kind == "right"
    wrong = verdict_on(on_x("(ite (< (f t y) 3) (+ 1 (f t y)) 3)"), LENGTH)
    assert wrong.kind == "wrong"
    assert str(wrong.counterexample["a"]).count("cons") == 4


@pytest.mark.parametrize("slip", ["(< 500 (f t y))", "(= h 987654321)"])
def test_a_slip_that_the_tests_miss_is_not_proved_right(slip):
    assert verdict_on(on_x(f"(ite {slip} 0 (+ 1 (f t y)))"), LENGTH).kind != "right"


@pytest.mark.parametrize(
    ("header", "constraints"),
    [
        ("((x L)) Int", "(constraint (= (f a) (len a)))"),
        ("((x L)) Int", "(constraint (= (f nil) 0)) (constraint (= (f (cons i a)) (+ i (f a))))"),
        ("((x L)) L", "(constraint (= (len (f a)) (* 2 (len a))))"),
    ],
)
def test_an_answer_to_a_formula_is_proved(header, constraints):
    result = solve(
        parse_problem(f"{HEAD}(synth-fun f {header}){DEFINITIONS}{constraints}"), timeout=60
    )
    assert "define-fun-rec" in str(result)
    assert (result.proved, result.tested, result.tested_size) == (True, 0, None)


def test_one_that_needs_a_lemma_is_only_tested():
    result = solve(parse_problem(REVERSAL), timeout=60)
    assert "(f t (cons h y))" in str(result)
    assert not result.proved
    assert result.tested > 100
    assert result.tested_size > 10
    assert "# Not proved: only tested" in export(result, "python")
    verdict = check(result.problem, result, timeout=60)
    assert (verdict.kind, verdict.tested_size) == ("unknown", result.tested_size)


def test_inputs_that_the_assumptions_rule_out_are_no_tests():
    verdict = verdict_on(on_x("(f t y)"), LENGTH + "(assume (< 200 (len a)))")
    assert (verdict.kind, verdict.tested, verdict.tested_size) == ("unknown", 0, None)


def test_a_tested_answer_does_not_refute_a_claim_of_infeasibility():
    assert check(parse_problem(REVERSAL), "infeasible", timeout=60).kind == "unknown"


def test_the_commands_say_so(tmp_path):
    (task := tmp_path / "task.sl").write_text(REVERSAL + "(check-synth)")
    done = probe("solve", task, "--timeout", "60", "--json")
    reply = json.loads(done.stdout)
    words = f"is only tested, on {reply['tested']:,} inputs, which have every shape of "
    words += f"up to {reply['tested_size']} constructors"
    assert (done.returncode, reply["proved"]) == (0, False)
    assert f"not proved: the answer {words}" in done.stderr
    (answer := tmp_path / "answer").write_text(reply["program"])
    assert probe("check", task, answer).stdout.startswith(f"unknown: it {words}")
    answer.write_text("(define-fun-rec f ((x L) (y L)) L (f y x))")
    assert "no structural argument shows that f terminates" in probe("check", task, answer).stdout


def test_each_shape_comes_once():
    tree = "(declare-datatype T ((leaf) (node (l T) (v Int) (r T))))(synth-fun f ((t T) (x L)) Int)"
    t, x = (p.sort for p in parse_problem(HEAD + tree).functions[0].parameters)
    assert [len(list(shapes([t], size, Random(0)))) for size in range(10)] == [
        0,
        1,
        0,
        1,
        0,
        2,
        0,
        5,
        0,
        14,
    ]
    assert len(list(shapes([t, x], 6, Random(0)))) == 1 + 1 + 2
