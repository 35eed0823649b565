"""Without a grammar, an answer must be in the problem's logic."""

import pytest
from command import probe

from probe_core import check, parse_problem, solve
from probe_core.plugin import Domain

F = "f ((x Int) (y Int)) Int"
DEFINED = "(define-fun times ((a Int) (b Int)) Int (* a b)) (define-fun k () Int 3)"
SQUARE = "(declare-var x Int) (constraint (= (f x x) (* x x)))"


def source(logic, constraints="", grammar=""):
    setting = f"(set-logic {logic})" if logic else ""
    return f"{setting} {DEFINED} (synth-fun {F} {grammar}) {constraints}"


def verdict(logic, body, grammar=""):
    return check(parse_problem(source(logic, grammar=grammar)), f"(define-fun {F} {body})")


@pytest.mark.parametrize(
    ("body", "part"),
    [
        ("(+ 1 (* x x))", "(* x x)"),
        ("(* 2 x y)", "(* (* 2 x) y)"),
        ("(div x y)", "(div x y)"),
        ("(div x 2 y)", "(div (div x 2) y)"),
        ("(mod 7 (+ y 1))", "(mod 7 (+ y 1))"),
        ("(ite (< (* x y) 0) 1 0)", "(* x y)"),
        ("(let ((c y)) (* c x))", "(* y x)"),
        ("(times x y)", "(* x y)"),
        ("(* 2 x)", None),
        ("(* (+ x y) (- 3))", None),
        ("(* 2 x (+ 1 1))", None),
        ("(abs (mod (div x 2) k))", None),
        ("(let ((c 2)) (* c x))", None),
        ("(times k x)", None),
    ],
)
def test_linear_terms(body, part):
    found = verdict("LIA", body)
    assert (found.kind, str(found.subterm)) == ("off-grammar" if part else "right", str(part))


@pytest.mark.parametrize("logic", ["QF_LIA", "SLIA", "CHC_LIA", "NIA", "ALL", None])
def test_which_logics_are_linear(logic):
    is_linear = logic in ("QF_LIA", "SLIA", "CHC_LIA")
    assert verdict(logic, "(* x y)").kind == ("off-grammar" if is_linear else "right")


def test_a_helper_of_the_answer_hides_nothing():
    response = f"(define-fun square ((n Int)) Int (* n n)) (define-fun {F} (square y))"
    assert str(check(parse_problem(source("LIA")), response).subterm) == "(* y y)"


def test_a_grammar_is_obeyed_as_written():
    assert verdict("LIA", "(* x x)", "((S Int (x (* S S))))").kind == "right"


def test_a_logic_of_integers_has_no_other_theory():
    pytest.importorskip("probe_strings")
    kinds = [verdict(logic, "(str.len (str.from_int x))").kind for logic in ("LIA", "NIA", "SLIA")]
    assert kinds == ["off-grammar", "off-grammar", "right"]


def test_a_plugin_that_the_user_gives_keeps_its_sorts():
    domain = Domain("words", interface=1)
    domain.sort("Digits", tuple[str, ...])

    @domain.operator
    def digits(n: int) -> tuple[str, ...]:
        return tuple(str(n))

    @domain.operator
    def count(items: tuple[str, ...]) -> int:
        return len(items)

    problem = parse_problem(source("LIA"), plugins=[domain])
    assert check(problem, f"(define-fun {F} (count (digits x)))").kind == "right"


def test_the_command_names_the_logic(tmp_path):
    (tmp_path / "task.sl").write_text(source("LIA", SQUARE))
    (tmp_path / "answer").write_text(f"(define-fun {F} (* x x))")
    done = probe("check", tmp_path / "task.sl", tmp_path / "answer")
    finding = "off-grammar: f has no grammar, and logic LIA does not allow\n  (* x x)\n"
    assert (done.returncode, done.stdout) == (1, finding)


@pytest.mark.filterwarnings("ignore:a program that fits")
@pytest.mark.parametrize("search", ["auto", "size"])
@pytest.mark.parametrize("hints", [None, "(* x y)"])
def test_solve_stays_in_the_logic_whatever_suggests_a_product(search, hints):
    square = "(=> (and (<= 2 x) (<= x 3)) (= (f x x) (* x x)))"
    problem = parse_problem(source("LIA", f"(declare-var x Int) (constraint {square})"))
    result = solve(problem, search=search, hints=hints if search == "auto" else None, timeout=60)
    assert check(problem, result).kind == "right"


@pytest.mark.filterwarnings("error")
def test_solve_says_why_it_passes_over_a_reference():
    with pytest.raises(UserWarning, match=r"logic LIA does not allow \(\* x x\); to allow it"):
        solve(parse_problem(source("LIA", SQUARE)), timeout=60)
    assert solve(parse_problem(source("NIA", SQUARE)), timeout=60).size == 3
