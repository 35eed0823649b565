"""Invariants that are guessed from states, and products. The tasks are model-written."""

from math import prod
from random import Random

import pytest

from probe_core import check, load_plugins, parse_problem, solve
from probe_core.builtin.deduction import safety
from probe_core.builtin.deduction.hulls import polynomial_hull
from probe_core.builtin.deduction.products import prove
from probe_core.plugin import INT, Literal, Variable, evaluate

pytestmark = pytest.mark.filterwarnings("error")

PLUGINS = load_plugins()
X, Y, Z = (Variable(name, INT) for name in "xyz")


def loop(logic, variables, before, step, after):
    sorts = dict(each.partition(":")[::2] for each in variables.split())
    now, later = (
        " ".join(f"({name}{mark} {sort or 'Int'})" for name, sort in sorts.items())
        for mark in ("", "!")
    )
    return parse_problem(
        f"""(set-logic {logic}) (define-sort W () (_ BitVec 32)) (synth-inv inv ({now}))
        (define-fun pre ({now}) Bool {before}) (define-fun trans ({now} {later}) Bool {step})
        (define-fun post ({now}) Bool {after}) (inv-constraint inv pre trans post) (check-synth)"""
    )


LOOPS = {
    "a product": (
        "NIA", "a b i p", "(and (>= a 0) (= i 0) (= p 0))",
        "(and (< i a) (= a! a) (= b! b) (= i! (+ i 1)) (= p! (+ p b)))",
        "(=> (>= i a) (= p (* a b)))",
    ),
    "a cube": (
        "NIA", "n i s", "(and (>= n 0) (= i 0) (= s 0))",
        "(and (< i n) (= n! n) (= i! (+ i 1)) (= s! (+ s (* i! i!))))",
        "(=> (>= i n) (= (* 6 s) (* n (+ n 1) (+ n n 1))))",
    ),
    "a root": (
        "NIA", "n a t s", "(and (>= n 0) (= a 0) (= t 1) (= s 1))",
        "(and (<= s n) (= n! n) (= a! (+ a 1)) (= t! (+ t 2)) (= s! (+ s t 2)))",
        "(=> (> s n) (and (<= (* a a) n) (< n (* (+ a 1) (+ a 1)))))",
    ),
    "phases": (
        "LIA", "t s f", "(and (= t 0) (= s 0) (= f 0))",
        """(and (< t 9000) (= f! (- 1 f)) (= t! (+ t f))
                (= s! (+ s (ite (= f 0) (ite (< t 400) (- 2) 7) (ite (< t 2000) (- 5) 11)))))""",
        "(=> (>= t 9000) (> s 100000))",
    ),
    "words in step": (
        "ALL", "i x:W a:W j y:W b:W", "(and (= i 0) (= j 0) (= x y) (= a b))",
        """(and (< i 99) (< j 99) (= i! (+ i 1)) (= j! (+ j 1)) (= a! a) (= b! b)
                (= x! (bvmul x (bvudiv a x))) (= y! (bvmul y (bvudiv b y))))""",
        "(=> (>= j 99) (and (>= i 99) (= x y)))",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", LOOPS)
def test_an_invariant_is_guessed(name, monkeypatch):
    monkeypatch.setattr(safety, "_FIRST_TRY", 0.01)  # Spacer would only fail, and slowly
    problem = loop(*LOOPS[name])
    result = solve(problem, search="invariants", timeout=120)
    assert (result.status, result.proved) == ("solved", True)
    assert check(problem, result).kind == "right"


def test_no_equation_of_a_hull_is_a_multiple_of_another():
    random = Random(0)
    points = [(random.randint(-9, 9), random.randint(-9, 9)) for _ in range(40)]
    (equation,) = polynomial_hull([{X: x, Y: y, Z: x * y + 2} for x, y in points], PLUGINS)
    assert evaluate(equation, {"x": 100, "y": 7, "z": 702}) is True
    assert evaluate(equation, {"x": 100, "y": 7, "z": 700}) is False


def polynomial(random, depth):
    if not depth:
        return random.choice([X, Y, Literal(random.randint(-2, 2), INT)])
    parts = (polynomial(random, depth - 1) for _ in range(2))
    return PLUGINS.apply(random.choice("+-*"), *parts)


def test_an_identity_is_proved_just_if_it_holds():
    random, proved = Random(0), 0
    points = [{"x": x, "y": y} for x in range(5) for y in range(5)]  # enough for degree four
    for _ in range(3000):
        claim = PLUGINS.apply("=", polynomial(random, 2), polynomial(random, random.randint(1, 2)))
        holds = all(evaluate(claim, point) for point in points)
        assert prove(claim, lambda: None) is (holds or None)
        proved += holds
    assert proved > 10


@pytest.mark.parametrize(
    ("factor", "factors"),
    [
        ("(+ t C)", [(1, 101), (1, -77), (1, 38), (1, 38), (1, 250)]),
        ("(+ (* C t) C)", [(2, 7), (3, -4), (5, 9)]),
    ],
)
def test_a_polynomial_is_factored(factor, factors):
    def number(value):
        return str(value) if value >= 0 else f"(- {-value})"

    expanded = "1"
    for a, b in factors:
        expanded = f"(let ((p {expanded})) (+ (* {a} t p) (* {number(b)} p)))"
    rules = (
        f"(P Int ((* {' '.join('F' * len(factors))}))) (F Int ({factor})) (C Int ((Constant Int)))"
    )
    problem = parse_problem(
        f"""(synth-fun f ((t Int)) Int ((P Int) (F Int) (C Int)) ({rules})) (declare-var t Int)
        (constraint (= (f t) {expanded})) (check-synth)"""
    )
    result = solve(problem, timeout=120)
    assert (result.proved, result(1000)) == (True, prod(a * 1000 + b for a, b in factors))
