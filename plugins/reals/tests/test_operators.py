"""Literals and operators, held to Z3's own reading of the same text."""

import pickle
from fractions import Fraction
from random import Random

import pytest
import z3

from probe_core import ProbeError, load_plugins, parse_problem
from probe_core.plugin import UNDEFINED, evaluate, read_literal
from probe_reals import REAL, domain

HEADER = "(synth-fun f ((x Real) (n Int)) Real) (declare-var x Real) (declare-var n Int)"
LEAVES = {"Int": ["n", "0", "3", "(- 7)"], "Real": ["x", "0.0", "2.50", "(- 0.1)", "(/ 1 3)"]}


def random_term(random, sort, depth):
    """Where a Real is wanted, an Int may stand."""

    def applied(names, own, most=1, least=None):
        count = random.randint(least or min(most, 2), most)
        parts = (random_term(random, own, depth - 1) for _ in range(count))
        return f"({random.choice(names.split())} {' '.join(parts)})"

    if sort == "Bool":
        is_test = random.random() < 0.2
        return applied("is_int", "Real") if is_test else applied("< <= > >= =", "Real", 3)
    if sort == "Real" and random.random() < 0.2:
        sort = "Int"
    if depth <= 0:
        return random.choice(LEAVES[sort])
    match random.randrange(5):
        case 0:
            parts = (random_term(random, each, depth - 1) for each in ("Bool", sort, sort))
            return f"(ite {' '.join(parts)})"
        case 1:
            return applied("abs -", sort)
        case 2:
            return applied("to_int", "Real") if sort == "Int" else applied("to_real", "Int")
    return applied("+ - *" if sort == "Int" else "+ - * /", sort, 3)


def test_terms_mean_what_z3_reads():
    random, compared = Random(0), 0
    texts = [random_term(random, "Real", 3) for _ in range(200)]
    problem = parse_problem(HEADER + "".join(f"(constraint (= (f x n) {t}))" for t in texts))
    for text, constraint in zip(texts, problem.constraints, strict=True):
        x, n = REAL.sample(random), random.randint(-5, 5)
        term = constraint.arguments[1]
        assert str(term).replace("(- 0)", "0") == text.replace("(- 0)", "0")
        if (value := evaluate(term, {"x": x, "n": n})) is not UNDEFINED:
            bound = f"(x {REAL.show(x)}) (n {n})"
            (claim,) = z3.parse_smt2_string(
                f"(assert (let ({bound}) (= {text} {REAL.show(value)})))"
            )
            assert type(value) is Fraction and z3.is_true(z3.simplify(claim)), text
            compared += 1
    assert compared > 150


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("1", "1.0"),
        ("1.50", "1.5"),
        ("(- 2.5)", "(- 2.5)"),
        ("(/ 1 40)", "0.025"),
        ("(/ 2 6)", "(/ 1 3)"),
        ("(/ 1.0 (- 3.0))", "(/ (- 1) 3)"),
        ("(- (/ 1 3))", "(/ (- 1) 3)"),
    ],
)
def test_literals(text, shown):
    assert REAL.show(read_literal(text, REAL, load_plugins(domain))) == shown


def test_numerals_of_any_length():
    plugins, digits = load_plugins(), "7" * 6000
    value = read_literal(f"{digits}.{digits}", REAL, plugins)
    assert read_literal(REAL.show(value), REAL, plugins) == value
    assert REAL.smt.decode(REAL.smt.encode(value)) == value
    assert REAL.size(value) > 7000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(constraint (= n true))", r"= cannot be applied to \(Int Bool\)"),
        ("(define-fun g () Int 1.5)", "1.5 has sort Real, but the body of g must be Int"),
        ("(constraint (= (mod x 2) 0))", r"mod cannot be applied to \(Real Int\)"),
        ("(constraint (= (f x x) 0))", r"f takes \(Real Int\), but is given \(Real Real\)"),
    ],
)
def test_a_real_is_no_int(text, message):
    with pytest.raises(ProbeError, match=message):
        parse_problem(HEADER + text)


def test_no_other_plugin_is_imported():
    problem = parse_problem(HEADER + "(constraint (< 0 (f 1 n) (+ 1 n x (/ n 2) (ite true 1 x))))")
    active = {plugin.name for plugin in problem.plugins.active}
    assert "reals" in active and active.isdisjoint({"strings", "bitvec", "lists"})


def test_spelling_survives_pickling():
    problem = parse_problem(HEADER + "(constraint (= (f 1.50 n) (+ n x (to_real n) 1)))")
    assert str(pickle.loads(pickle.dumps(problem)).constraints) == str(problem.constraints)
