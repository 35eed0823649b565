"""Whole problems: by search, by deduction, and in the grammar's own spelling."""

from fractions import Fraction

import pytest

from probe_core import check, export, parse_problem, solve

pytestmark = pytest.mark.filterwarnings("error")

SORTS = {"x": "Real", "y": "Real", "t": "Real", "n": "Int"}


def signature(names):
    return "(" + " ".join(f"({name} {SORTS[name[0]]})" for name in names.split()) + ")"


def problem(logic, names, *constraints, sort="Real", grammar=""):
    declared = "".join(f"(declare-var {name} {SORTS[name]})" for name in names.split())
    stated = "".join(f"(constraint {each})" for each in constraints)
    function = f"(synth-fun f {signature(names)} {sort} {grammar})"
    return parse_problem(f"(set-logic {logic}) {function} {declared} {stated}")


def loop(names, start, step, goal):
    own, both = signature(names), signature(f"{names} " + names.replace(" ", "! ") + "!")
    return parse_problem(f"""(set-logic LIRA) (synth-inv inv {own})
        (define-fun start {own} Bool {start}) (define-fun step {both} Bool {step})
        (define-fun goal {own} Bool {goal}) (inv-constraint inv start step goal)""")


def over_reals(productions):
    return f"((R Real)) ((R Real ({productions})))"


def solved(problem, search="auto"):
    """The answer is checked as its text is read back."""
    result = solve(problem, timeout=60, search=search)
    assert result.status == "solved" and check(problem, result).kind == "right"
    return result


def verdict(problem, body):
    names = " ".join(each.name for each in problem.functions[0].parameters)
    return check(problem, f"((define-fun f {signature(names)} Real {body}))").kind


BETWEEN = "(=> (< x y) (< x (f x y) y))"


@pytest.mark.parametrize(
    ("names", "constraint", "answer"),
    [
        ("x y", BETWEEN, "(* 0.5 (+ x y))"),
        ("x", "(> (f x) x)", "(+ x 1.0)"),
        ("x", "(< (* 3 (f x)) x)", "(- (* (/ 1 3) x) 1.0)"),
        ("x", "(and (< (abs (- (f x) x)) 0.1) (distinct (f x) x) (>= (f x) x))", "(+ x 0.05)"),
        ("x", "(and (<= 0 (f x)) (< (f x) 1) (is_int (- x (f x))))", "(- x (to_real (to_int x)))"),
        ("x n", "(= (f x n) (ite (< x n) n x))", "(ite (< x (to_real n)) (to_real n) x)"),
    ],
)
def test_instantiation(names, constraint, answer):
    result = solved(problem("LIRA", names, constraint), "instantiation")
    assert result.size <= size_of(names, answer)


def size_of(names, body):
    return problem("LIRA", names, f"(= 0.0 {body})").constraints[0].arguments[1].size


@pytest.mark.parametrize("bounds", ["(< x R) (<= R (+ x 1))", "(<= x R) (< R (+ x 1))"])
@pytest.mark.parametrize("rounded", ["(f x)", "(- (f x))"])
def test_an_integer_between_reals(bounds, rounded):
    constraint = f"(and {bounds.replace('R', rounded)})"
    solved(problem("LIRA", "x", constraint, sort="Int"), "instantiation")


@pytest.mark.parametrize(
    ("productions", "answer"),
    [
        ("x y 1 (+ R R) (/ R R)", "(/ (+ x y) (+ 1 1))"),
        ("x y (+ R R) (* (/ 2 4) R)", "(* (/ 2 4) (+ x y))"),
        ("x y 0.50 (+ R R) (* R R)", "(* 0.50 (+ x y))"),
        ("x y (- 2) (+ R R) (- R) (/ R R)", "(- (/ (+ x y) (- 2)))"),
    ],
)
def test_a_deduced_answer_is_spelled_as_its_grammar(productions, answer):
    result = solved(problem("LRA", "x y", BETWEEN, grammar=over_reals(productions)))
    assert result.size <= size_of("x y", answer)
    assert set(words(str(result.body))) <= set(words(productions))


def words(text):
    return text.replace("(", " ").replace(")", " ").split()


def test_equal_literals_keep_their_own_places():
    grammar = "((R Real) (A Real)) ((R Real (1.0 (+ R A) (* x R))) (A Real (1)))"
    result = solved(problem("LIRA", "x", "(= (f x) (+ 1.00 x))", grammar=grammar))
    assert str(result.body) == "(+ (* x 1.0) 1)"


@pytest.mark.parametrize(
    ("integers", "answer"),
    [("(Constant Int)", "(* (- 3) x)"), ("1 (- I I)", "(* (- (- 1 1) 1) x)")],
)
def test_integers_stand_for_reals_in_a_grammar(integers, answer):
    grammar = f"((R Real) (I Int)) ((R Real ((* I x))) (I Int ({integers})))"
    result = solved(problem("LIRA", "x", f"(= (f x) {answer})", grammar=grammar))
    assert result.size <= 8 and "." not in str(result.body) and "to_real" not in str(result.body)


def test_without_a_grammar_the_answer_is_well_sorted():
    result = solved(problem("LIRA", "x n", "(= (f x n) (ite (< x 7) n x))"))
    assert "(to_real n)" in str(result.body) and "7.0" in str(result.body)


def test_a_linear_function_from_examples():
    examples = ["(= (f 1.5 2) 0.05)", "(= (f 0.25 4) (- 4.575))", "(= (f 10 1) 15.75)"]
    assert str(solved(problem("LRA", "x y", *examples)).body) == "(+ (* 1.7 x) (* (- 1.25) y))"


def test_a_linear_function_that_is_called_twice():
    assert str(solved(problem("LRA", "x", "(= (f (f x)) (+ x 3))")).body) == "(+ x 1.5)"


def test_a_constant_by_z3():
    grammar = over_reals("(* (Constant Real) x)")
    result = solved(problem("LRA", "x", "(= (* 7 (f x)) (- x))", grammar=grammar), "constants")
    assert str(result.body) == "(* (/ (- 1) 7) x)"


@pytest.mark.parametrize(
    ("logic", "body", "kind"),
    [
        ("LRA", "(/ (* (+ 1 1) x) 2)", "right"),
        ("LRA", "(+ x (* 0 x) (- (* x x) (* x x)))", "off-grammar"),
        ("NRA", "(+ x (- (* x x) (* x x)))", "right"),
        ("LRA", "(ite (is_int x) x x)", "off-grammar"),
        ("LIRA", "(ite (is_int x) x x)", "right"),
        ("NRA", "(/ (* x x) x)", "wrong"),
        ("NRA", "(+ x (* 0 (/ 1 x)))", "right"),
    ],
)
def test_logics_and_division_by_zero(logic, body, kind):
    assert verdict(problem(logic, "x", "(= (f x) x)"), body) == kind


def test_an_irrational_counterexample_is_no_proof():
    stated = problem("NRA", "x", "(=> (= (* x x) 2) (= (f x) 1))", grammar=over_reals("0 x"))
    assert verdict(stated, "0") == "unknown"
    result = solve(stated, timeout=60)
    assert result.status == "unknown" and "neither prove nor refute" in result.reason


def test_a_rational_one_is_found_near_it():
    stated = problem("NRA", "x y", "(=> (and (= (* x x) y) (< 1.9 y 2.1)) (> (f x y) 1))")
    assert verdict(stated, "0") == "wrong"


def test_a_quantifier_over_reals():
    below = "(forall ((t Real)) (=> (< t x) (< (/ t 3) (f x))))"
    assert solved(problem("LRA", "x", below, "(<= (* 3 (f x)) x)")).size == 3


def test_a_guessed_invariant_over_both_sorts():
    step = "(and (< n 1000) (= n! (+ n 1)) (= t! (+ t 0.1)))"
    result = solved(loop("t n", "(and (= t 1.5) (= n 0))", step, "(=> (= n 1000) (= t 101.5))"))
    assert result.strategy == "invariants" and result.size <= 8


def test_a_trace_over_reals():
    result = solve(loop("x", "(= x 0.5)", "(= x! (+ x (/ 1 3)))", "(< x 1)"), search="invariants")
    assert result.status == "infeasible"
    assert result.reason.endswith("x = 0.5; then x = (/ 5 6); then x = (/ 7 6)")


def test_export_to_python():
    body = "(ite (is_int x) (/ (abs x) (+ x 0.1)) (- (* (to_int x) (/ 1 3)) (- n)))"
    only = over_reals(body)
    result, names = solved(problem("ALL", "x n", "(= (f x n) (f x n))", grammar=only)), {}
    exec(export(result, "python"), names)
    for x in (Fraction(-7, 2), Fraction(-3), Fraction(22, 7)):
        assert names["f"](x, 5) == result(x, 5) and type(names["f"](x, 5)) is Fraction


def test_a_result_takes_integers_for_reals():
    text = "(synth-fun f ((x Real) (y Real)) Real ((R Real)) ((R Real ((/ x y)))))"
    assert solve(parse_problem(text), timeout=60)(1, 3) == Fraction(1, 3)
