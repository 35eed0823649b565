"""Hints: what is read from them, what they do to the search, and that none is trusted."""

import json
from collections.abc import Callable
from random import Random

import pytest
from command import EASY, EASY_ANSWER, INFEASIBLE, probe, problem
from places import ROOT

import probe_core
from probe_core.api import options_for
from probe_core.problem.terms import evaluate

RULES = "x y 1 2 (+ E E) (- E E) (* E E) (ite B E E)"
HEADER = (
    f"(synth-fun f ((x Int) (y Int)) Int ((E Int) (B Bool)) ((E Int ({RULES})) (B Bool ((< E E)))))"
)
RIGHT = "(+ (* (+ (* x x) (* y 2)) (- (* y (* y y)) x)) (* (- (* x (* x y)) 1) (+ (* y y) x)))"
"""Far too large for the search to find alone."""


def task(body=RIGHT, header=HEADER):
    plain = probe_core.parse_problem(f"{header}(check-synth)")
    (term,) = options_for(plain, hints=body).hints["f"].terms
    random = Random(0)
    points = [(random.randint(2, 40), random.randint(2, 40)) for _ in range(12)]
    values = [(x, y, evaluate(term, {"x": x, "y": y})) for x, y in points]
    return (
        header
        + "".join(f"(constraint (= (f {x} {y}) {z}))" for x, y, z in values)
        + "(check-synth)"
    )


def read(text):
    hints = options_for(probe_core.parse_problem(task()), hints=text).hints
    return [str(term) for term in hints["f"].terms] if hints else []


class _Stop(probe_core.Observer):
    def answered(self, bodies, strategy):
        raise KeyboardInterrupt


def first_answer(text, hints, **keywords):
    given = probe_core.parse_problem(text)
    result = probe_core.solve(given, hints=hints, timeout=60, observer=_Stop(), **keywords)
    assert probe_core.check(given, result).kind == "right"
    return result


@pytest.mark.filterwarnings("ignore:no hint has")
@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("Here's one (I think):\n```lisp\n(+ x 1) ; or (- x 1)\n```", ["(+ x 1)"]),
        ("(define-fun f ((a Int) (b Int)) Int (- b a))", ["(- y x)"]),
        ("(define-fun f (x Int) Int (* x y))", ["(* x y)"]),
        ("(+ (* x x) (frobnicate (- y 1)))", ["(* x x)", "(- y 1)"]),
        ("(+ x (* y 2)\n\nThat is all.", ["(+ x (* y 2))"]),
        ("(+ x 1))) (+(* x x)y)", ["(+ x 1)", "(+ (* x x) y)"]),
        ("(let ((z (+ x y))) (* z z))", ["(* (+ x y) (+ x y))"]),
        ("return ite(x, y) or abs(x)", ["(abs x)"]),
        ('Perhaps "(+ x 0x10)" will do.', ["(+ x 16)"]),
        (json.dumps({"choices": [{"text": "Try:\n(- y 1)"}]}), ["(- y 1)"]),
        ("(+ x\n\n   1)", ["(+ x 1)"]),
        ("(+ x true) (f x y) ()", []),
        ("(" * 20_000 + '"', []),
    ],
    ids=range(13),
)
def test_the_largest_well_sorted_terms_are_read(text, terms):
    assert read(text) == terms


def test_productions_are_counted_in_terms_and_in_prose():
    given = probe_core.parse_problem(task())
    hints = options_for(given, hints=["(+ x x 1)", "Use ite, and then ite."]).hints["f"]
    counts = {str(p.pattern): n for p, n in hints.counts(given.functions[0].grammar).items() if n}
    assert counts == {"x": 2, "1": 1, "(+ E E)": 2, "(ite B E E)": 2}


@pytest.mark.parametrize("search", ["auto", "guided"])
def test_the_counts_are_smoothed_into_the_starting_weights(search):
    problem = probe_core.parse_problem(EASY)
    result = probe_core.solve(problem, hints="* and * and *", search=search, learning=False)
    assert result.weights["E"]["(* E E)"] == pytest.approx(4 / 8)
    assert result.weights["E"]["(+ E E)"] == pytest.approx(1 / 8)


@pytest.mark.parametrize(
    ("right", "slip"),
    [
        ("(* y 2)", "(+ y 2)"),
        ("(* y 2)", "(* y 1)"),
        ("(* y 2)", "(* y 3)"),
        ("(* y 2)", "(div y 2)"),
        ("(- (* x (* x y)) 1)", "(- 1 (* x (* x y)))"),
        ("(- (* x (* x y)) 1)", "(* x (* x y))"),
        ("(+ (* y y) x)", "(* y (+ y x))"),
    ],
)
def test_a_slip_is_repaired(right, slip):
    result = first_answer(task(), RIGHT.replace(right, slip))
    assert result.repair.changes
    assert result.repair.distance <= 3


def test_a_free_constant_is_repaired():
    header = HEADER.replace("1 2", "(Constant Int)")
    result = first_answer(task(RIGHT.replace("2", "7919"), header), RIGHT)
    assert [(str(old), str(new)) for old, new in result.repair.changes] == [
        ("(* y 2)", "(* y 7919)")
    ]


def test_two_slips_are_repaired_if_mending_one_helps():
    body = f"(ite (< x y) {RIGHT} (* (* x x) (* (+ x y) (+ y (* y y)))))"
    hint = body.replace("(* y 2)", "(- y 2)").replace("(+ x y)", "(- x y)")
    assert len(first_answer(task(body), hint).repair.changes) == 2


def test_a_right_hint_is_brought_into_the_grammar():
    hint = RIGHT.replace("(* y 2)", "(div (* y 4) 2)").replace(" 1)", " (div 5 5))")
    assert "div" not in str(first_answer(task(), hint))


@pytest.mark.parametrize("search", ["auto", "guided"])
def test_parts_of_hints_are_components(search):
    parts = ["(* (+ (* x x) (* y 2)) (- (* y (* y y)) x))", "(- (* x (* x y)) 1) (+ (* y y) x)"]
    assert first_answer(task(), parts, search=search).strategy in ("hints", "learning", "repair")


def test_each_function_has_its_own_hint():
    rules = "((E Int)) ((E Int (x 1 (+ E E) (- E E) (* E E))))"
    large = "(* (+ (* x x) (+ x 1)) (- (* x (* x (* x x))) (+ 1 (+ 1 1))))"
    text = f"(synth-fun f ((x Int)) Int {rules})(synth-fun g ((x Int)) Int {rules})"
    for x in range(2, 9):
        text += f"(constraint (= (- (f {x}) (g {x})) {(x * x + x + 1) * (x**4 - 3)}))"
    text += "(check-synth)"
    hint = f"(define-fun g ((x Int)) Int (* x x))(define-fun f ((x Int)) Int (- {large} (* x x)))"
    assert first_answer(text, hint).repair.bodies.keys() == {"f", "g"}


def test_plain_functions_take_calls_and_earlier_results():
    def wrap(text: str, mark: str) -> str:
        return mark + text + mark

    def flip(text: str) -> str:
        return text[::-1]

    given = probe_core.from_examples(
        {"ab": "*ba*", "xyz": "*zyx*"}, operators=[wrap, flip], constants="*-", parameters=["s"]
    )
    result = probe_core.solve(given, hints="def f(s):\n    return wrap(flip(s), '-')")
    assert str(result.repair.changes) == "[((wrap (flip s) '-'), (wrap (flip s) '*'))]"
    assert probe_core.solve(given, hints=result).repair.changes == []


@pytest.mark.filterwarnings("ignore:no hint has")
@pytest.mark.parametrize("search", ["auto", "guided"])
@pytest.mark.parametrize(
    "hint", ["", "(+ x x)", "(* x (abs x))", "(+ 1 1) " * 500, b"\xff\0\x80("], ids=range(5)
)
def test_no_hint_is_trusted(hint, search):
    assert (
        f"{probe_core.solve(probe_core.parse_problem(EASY), hints=hint, search=search)}\n"
        == EASY_ANSWER
    )
    assert (
        probe_core.solve(
            probe_core.parse_problem(INFEASIBLE), hints=[hint, "(+ x 4)"], search=search
        ).status
        == "infeasible"
    )


def test_packed_examples_pass_over_a_hint_of_other_sorts():
    pytest.importorskip("probe_circuit")
    text = (
        "(synth-fun f ((a Bool) (b Bool)) Bool ((E Bool)) ((E Bool (a b (and E E) (not E)))))"
        "(declare-var a Bool)(declare-var b Bool)(constraint (= (f a b) (=> a b)))(check-synth)"
    )
    assert first_answer(text, "(ite a (< 1 2) b)").status == "solved"


def test_the_command_shows_what_changed(tmp_path):
    (file := tmp_path / "task.sl").write_text(problem({x: x * x * x + x for x in range(2, 9)}))
    (hint := tmp_path / "hint.txt").write_text("(- (* x (* x x)) x)", "utf-16")
    done = probe("solve", file, "--hint", hint, "--hint", tmp_path / "absent.txt", "--json")
    assert json.loads(done.stdout)["repair"] == [
        {"from": "(- (* x (* x x)) x)", "to": "(+ (* x (* x x)) x)"}
    ]
    assert "repaired the hint:\n  - (- (* x (* x x)) x)\n  + (+ (* x (* x x)) x)\n" in done.stderr
    assert "absent.txt: no such file or directory; the hint is left out" in done.stderr


@pytest.mark.parametrize("hint", ["", "x ^ (x >> 2)", b"\xff\0\x80("], ids=range(3))
def test_hints_that_say_nothing_get_a_warning_at_the_line_of_the_call(hint):
    with pytest.warns(UserWarning, match="no hint has a term or an operator") as caught:
        probe_core.solve(probe_core.parse_problem(EASY), hints=hint)
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("hints", [None, [], "x * x", ["", "(+ x 1)"]])
def test_other_hints_get_no_warning(hints):
    assert probe_core.solve(probe_core.parse_problem(EASY), hints=hints).status == "solved"


def test_a_search_that_has_no_use_for_hints_says_so():
    with pytest.raises(probe_core.ProbeError, match="takes no hints"):
        probe_core.solve(probe_core.parse_problem(EASY), hints="x", search="size")


def test_a_literal_is_taken_at_the_sort_of_its_neighbour():
    pytest.importorskip("probe_bitvec")
    given = probe_core.parse_problem("(synth-fun f ((a (_ BitVec 8))) (_ BitVec 8))")
    hints = options_for(given, hints="(bvadd (bvshl a 3) #b1)").hints["f"]
    assert str(hints.terms) == "((bvadd (bvshl a #x03) #x01),)"


def test_lambdas_are_read_in_both_spellings():
    def each(f: Callable[[int], int], items: list[int]) -> list[int]:
        return list(map(f, items))

    def add(a: int, b: int) -> int:
        return a + b

    given = probe_core.from_examples([([1, 5], [3, 15])], operators=[each, add])
    expected = "(each (lambda ((u int)) (add u (add u u))) x)"
    for text in (expected, "each(lambda n: add(n, add(n, n)), x)"):
        assert list(map(str, options_for(given, hints=text).hints["f"].terms)) == [expected]


def test_without_a_grammar_a_hint_brings_its_operators():
    body = "(ite (> (* x 5) 40) (- (abs (- (* x 13) (* 9 y))) 1234) (+ (* x 17) (abs (- y 37))))"
    text = task(body, "(set-logic LIA)(synth-fun f ((x Int) (y Int)) Int)")
    assert first_answer(text, body.replace("(+ (* x", "(- (* x")).repair.distance == 1


def test_no_repair_is_reported_of_a_hint_that_is_right_or_far_off():
    text = (ROOT / "examples" / "max.sl").read_text()
    given = probe_core.parse_problem(text)
    assert probe_core.solve(given, hints="(ite (<= y x) x y)").repair.changes == []
    assert probe_core.solve(given, hints="(+ x " * 7 + "x").repair is None


def test_what_is_no_hint_is_refused():
    with pytest.raises(probe_core.ProbeError, match="a hint is a text"):
        probe_core.solve(probe_core.parse_problem(EASY), hints=3)
