"""The last check of an answer."""

import pytest

from probe_core import api
from probe_core.domains.loading import load_plugins
from probe_core.plugin import Domain, Variable
from probe_core.text.sygus import read_answer, read_problem
from probe_core.verify.check import Claim, check

PLUGINS = load_plugins()
GRAMMAR = "((S Int) (L Int)) ((S Int (L (+ S S) (- S (* 2 L)))) (L Int (x y 1)))"


def judged(commands, body, grammar="", plugins=PLUGINS):
    signature = "f ((x Int) (y Int)) Int"
    variables = "(declare-var a Int) (declare-var b Int)"
    source = f"(synth-fun {signature} {grammar}) {variables} {commands} (check-synth)"
    problem = read_problem(source, plugins=plugins)
    return problem, read_answer(f"(define-fun {signature} {body})", problem)


@pytest.mark.parametrize(
    ("commands", "body", "kind"),
    [
        ("(constraint (= (f 1 2) 3))", "(+ x y)", "right"),
        ("(constraint (= (f 1 2) 3))", "(- x y)", "wrong"),
        ("(constraint (= (f (f 1 2) (+ 1 1)) 5))", "(+ x y)", "right"),
        ("(define-fun g ((n Int)) Int (f n n)) (constraint (= (g 4) 8))", "(+ x y)", "right"),
        ("(define-fun g ((n Int)) Int (f n n)) (constraint (= (g a) a))", "(+ x y)", "wrong"),
        ("(constraint (= (f b a) (- b a)))", "(- x y)", "right"),
        # Partial operators.
        ("(constraint (= (f 1 0) 0))", "(* 0 (div x y))", "right"),
        ("(constraint (= (f 1 0) 0))", "(div x y)", "wrong"),
        ("(constraint (= (f 1 0) 1))", "(mod x y)", "wrong"),
        ("(constraint (>= (f a b) 0))", "(abs (div x y))", "right"),
        ("(constraint (>= (f a b) 0))", "(abs (mod x 0))", "right"),
        ("(constraint (= (f a b) 0))", "(- (div x y) (div (+ x 0) y))", "right"),
        ("(constraint (= (f a b) 0))", "(- (div x 0) (div y 0))", "wrong"),
        ("(constraint (= (f a b) 0))", "(- (div x 0) (mod x 0))", "wrong"),
        ("(constraint (= (f a b) 1))", "(div x x)", "wrong"),
        ("(constraint (= (f a b) a))", "(ite (< (div x y) 0) x (+ x 0))", "right"),
        ("(constraint (>= (abs (div 1 (f a b))) 0))", "0", "right"),
        ("(constraint (= (f 1 0) 0))", "(ite (= y 0) 0 (div x y))", "right"),
        ("(constraint (= (f a b) 0))", "(* 0 (div x y))", "right"),
        ("(constraint (= (f a b) (div a b)))", "(div x y)", "right"),
        ("(constraint (= (f a b) (div a b)))", "(ite (= y 0) 0 (div x y))", "wrong"),
        ("(constraint (= (f 1 0) (div 1 0)))", "(div x y)", "right"),
        ("(constraint (= (f 1 0) (div 1 0)))", "0", "wrong"),
        # Assumptions.
        ("(assume (< 0 b)) (constraint (<= 0 (f a b)))", "(mod x y)", "right"),
        ("(assume (<= 0 b)) (constraint (<= 0 (f a b)))", "(mod x y)", "wrong"),
        ("(assume (< a b)) (constraint (= (f 1 2) 3))", "0", "wrong"),
        ("(assume (< a a)) (constraint (= (f 1 2) 3))", "0", "right"),
        ("(assume (= (f 0 0) 7)) (constraint (= (f 1 2) 3))", "0", "right"),
    ],
)
def test_verdicts(commands, body, kind):
    assert check(*judged(commands, body)).kind == kind


def test_wrong_names_the_constraint_and_the_values():
    commands = "(constraint (<= a (f a b))) (constraint (<= b (f a b)))"
    problem, bodies = judged(commands, "x")
    verdict = check(problem, bodies)
    assert verdict.constraint == problem.constraints[1]
    assert verdict.counterexample["a"] < verdict.counterexample["b"]


@pytest.mark.parametrize("call", ["(f 1 0)", "(f a 0)"])
def test_a_constraint_that_holds_whatever_division_gives_is_not_blamed(call):
    problem, bodies = judged(
        f"(constraint (>= {call} 0)) (constraint (< {call} 5))", "(abs (div x y))"
    )
    assert check(problem, bodies).constraint == problem.constraints[1]


@pytest.mark.parametrize(("unspecified", "kind"), [(False, "wrong"), (True, "right")])
@pytest.mark.parametrize("call", ["(f 1 0)", "(f a b)"])
def test_a_plugin_s_partial_operator_has_no_value_unless_it_says_so(call, unspecified, kind):
    domain = Domain("toys", interface=1)

    @domain.operator(smt=lambda n: n - 1, smt_defined=lambda n: n > 0, unspecified=unspecified)
    def before(n: int) -> int:
        return range(n)[-1]

    body = "(abs (div (before y) y))"
    judging = judged(f"(constraint (>= {call} 0))", body, plugins=load_plugins(domain))
    assert check(*judging).kind == kind


@pytest.mark.parametrize("body", ["0", "x"])
def test_a_counterexample_has_the_variables_that_the_answer_ignores(body):
    verdict = check(*judged("(constraint (< 0 (f a b)))", body))
    assert set(verdict.counterexample) == {"a", "b"}


@pytest.mark.parametrize(
    ("body", "stray"),
    [
        ("(+ x (- y (* 2 1)))", None),
        ("(+ x (+ y 3))", "3"),
        ("(+ x (- y (* 2 (+ x x))))", "(* 2 (+ x x))"),
        ("(+ (- y (* 2 x)) (- x y))", "(- x y)"),
        ("(* 2 x)", "(* 2 x)"),
    ],
)
def test_off_grammar_names_the_smallest_part_at_fault(body, stray):
    verdict = check(*judged("(constraint true)", body, GRAMMAR))
    expected = ("off-grammar", "f", stray) if stray else ("right", None, "None")
    assert (verdict.kind, verdict.function, str(verdict.subterm)) == expected


def test_without_a_grammar_a_body_has_the_right_sort_and_only_its_parameters():
    problem, _ = judged("(constraint (= (f a b) a))", "x")
    for body in (Variable("a", PLUGINS.sort("Int")), PLUGINS.literal("true")):
        verdict = check(problem, {"f": body})
        assert (verdict.kind, verdict.subterm) == ("off-grammar", body)


def test_the_one_wrong_example_among_thousands_is_found():
    examples = [f"(constraint (= (f {n} 1) {n + 50 + (n == 2345)}))" for n in range(3000)]
    problem, bodies = judged(" ".join(examples), "(+ y " * 50 + "x" + ")" * 50)
    assert check(problem, bodies).constraint == problem.constraints[2345]


def test_proved_skips_the_proof_but_not_the_examples():
    commands = "(constraint (= (f a b) a)) (constraint (= (f 1 1) 1))"
    assert check(*judged(commands, "y"), proved=True).kind == "right"
    assert check(*judged(commands, "0"), proved=True).kind == "wrong"


def test_a_claim_comes_with_its_partial_terms_and_its_variables():
    commands = "(assume (< 0 a)) (constraint (= (f 1 1) 1)) (constraint (= (f a b) (div b a)))"
    problem, bodies = judged(commands, "y")
    claim = Claim(problem, problem.constraints[1:])
    statement, given = claim.about(bodies), claim.given
    assert str(statement) == "(=> (< 0 a) (= b (div b a)))"
    assert list(map(str, given)) == ["(div b a)", "a", "b"]


def test_out_of_time_is_unknown():
    commands = "(declare-var c Int) (constraint (distinct (+ (f a b) (* c c c)) 114))"
    problem, bodies = judged(commands, "(+ (* x x x) (* y y y))")
    assert api.check(problem, bodies, timeout=0.1).kind == "unknown"


def test_an_operator_that_raises_fails_only_its_own_example():
    domain = Domain("toys", interface=1)

    @domain.operator
    def digit(position: int) -> int:
        return [3, 1, 4][position]

    commands = "(constraint (= (f 2 0) 4)) (constraint (= (f 9 0) 0))"
    plugins = load_plugins(domain)
    problem, bodies = judged(commands, "(digit x)", plugins=plugins)
    assert check(problem, bodies).constraint == problem.constraints[1]
    assert check(*judged(commands, "(div (digit x) 1)", plugins=plugins)).kind == "wrong"
    assert check(*judged(commands, "(ite (< x 3) (digit x) 0)", plugins=plugins)).kind == "right"
