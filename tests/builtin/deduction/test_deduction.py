"""Answers that are deduced from a formula: invariants, arithmetic, and chains of functions."""

from itertools import product
from random import Random

import pytest

from probe_core import check, from_examples, parse_problem, solve
from probe_core.builtin.deduction import safety
from probe_core.builtin.deduction.writing import written
from probe_core.plugin import Strategy, evaluate, hookimpl
from probe_core.search.strategies.translation import by_templates

pytestmark = pytest.mark.filterwarnings("error")


def signature(names):
    return "(" + " ".join(f"({name} Int)" for name in names.split()) + ")"


def declared(names):
    return "".join(f"(declare-var {name} Int)" for name in names.split())


def constrained(*constraints):
    return "".join(f"(constraint {each})" for each in constraints)


def solved(text, **options):
    result = solve(parse_problem(text), timeout=30, **options)
    assert result.status == "solved" and check(result.problem, result).kind == "right"
    return result


def loop(names, start, step, goal, grammar=""):
    both = signature(f"{names} " + " ".join(f"{name}!" for name in names.split()))
    return f"""(set-logic LIA) (synth-inv inv {signature(names)} {grammar})
        (define-fun start {signature(names)} Bool {start}) (define-fun step {both} Bool {step})
        (define-fun goal {signature(names)} Bool {goal}) (inv-constraint inv start step goal)"""


COUNTERS = "i a b", "(and (= i 0) (= a 7) (= b 1000))"
STEP = "(and (< i 100) (= i! (+ i 1)) (= a! (+ a 5)) (= b! (- b 3)))"
GOAL = "(=> (>= i 100) (and (= a 507) (= b 700)))"


def test_an_invariant_with_linear_relations():
    result = solved(loop(*COUNTERS, STEP, GOAL))
    assert result.strategy == "invariants" and result.size <= 21


def test_guesses_shorten_an_invariant_that_enumeration_does_not_reach():
    start = "(and (<= 0 x) (<= x 7) (<= 0 y) (<= y 7) (= u 4))"
    step = "(and (= x! (+ x 7)) (= y! (+ y 7)) (= u! 55) (= v! w))"
    assert solved(loop("x y u v w", start, step, "(not (and (= x 14) (= y 0)))")).size == 5


def test_it_is_guessed_where_spacer_gives_up(monkeypatch):
    monkeypatch.setattr(safety.Spacer, "is_safe", lambda *_, **__: None)
    assert solved(loop(*COUNTERS, STEP, GOAL)).strategy == "invariants"


def test_it_is_brought_into_the_grammar():
    grammar = """((B Bool) (E Int))
        ((B Bool ((and B B) (>= E E))) (E Int (i a b 1 100 (+ E E))))"""
    assert solved(loop(*COUNTERS, STEP, GOAL, grammar)).strategy == "invariants"


def test_two_predicates_in_plain_constraints_and_horn_clauses():
    text = f"""(synth-fun up {signature("x y")} Bool) (synth-fun down {signature("x y")} Bool)
        (chc-constraint {signature("x y")} (and (= x 0) (= y 0)) (up x y)) {declared("x y")}"""
    text += constrained(
        "(=> (up x y) (ite (< x 50) (up (+ x 1) (+ y 3)) (down x y)))",
        "(or (not (down x y)) (<= x 0) (down (- x 1) (- y 3)))",
        "(not (and (down x y) (= x 0) (distinct y 0)))",
    )
    assert solved(text).strategy == "invariants"


def test_an_unsafe_program_is_infeasible_and_shows_its_states():
    step = "(and (= x! (+ x 3)) (= k! k))"
    result = solve(parse_problem(loop("x k", "(and (= x 0) (= k 7))", step, "(distinct x 9)")))
    assert result.status == "infeasible"
    assert result.reason.endswith("after x = 0, k = 7; then x = 3; then x = 6; then x = 9")
    result = solve(parse_problem(loop("x k", "(and (= x 0) (= k 7))", step, "(distinct x 60)")))
    assert "x = 9; then 13 more states; then x = 51" in result.reason


def maximum(count, grammar=""):
    names = [f"x{i}" for i in range(count)]
    call = f"(f {' '.join(names)})"
    among = "(or " + " ".join(f"(= {name} {call})" for name in names) + ")"
    head = f"(set-logic LIA) (synth-fun f {signature(' '.join(names))} Int {grammar})"
    return (
        head + declared(" ".join(names)) + constrained(among, *(f"(>= {call} {n})" for n in names))
    )


def test_guards_are_simplified_under_those_before_them():
    result = solved(maximum(9))
    assert (result.strategy, result.size) == ("instantiation", 153)


def test_a_grammar_without_and_gets_nested_conditionals():
    grammar = "((E Int) (B Bool)) ((E Int (x0 x1 x2 x3 x4 x5 (ite B E E))) (B Bool ((< E E))))"
    solved(maximum(6, grammar))


@pytest.mark.parametrize(
    "constraints, largest",
    [
        (["(>= (* 7 (f x y)) (+ x y))", "(< (* 7 (f x y)) (+ x y 7))"], 7),
        (["(=> (> x 1000) (= (f x y) (* 45 y)))", "(=> (<= y 1000) (= (f y x) (- x 77)))"], 10),
        (["(= (f 0 y) 500)", "(=> (distinct x 0) (= (f x y) (* 99 x)))"], 8),
        (["(= (+ (* 2 (f x y)) (mod x 2)) (+ x (* 200 y)))"], 15),
    ],
)
def test_single_invocation(constraints, largest):
    text = f"(set-logic LIA) (synth-fun f {signature('x y')} Int) {declared('x y')}"
    assert solved(text + constrained(*constraints)).size <= largest


def test_several_functions_at_once():
    text = "".join(f"(synth-fun {name} {signature('x y')} Int)" for name in ("low", "mid", "high"))
    low, mid, high = "(low x y)", "(mid x y)", "(high y x)"
    constraints = (
        f"(< (+ x 100) {low})",
        f"(< (+ y {low}) {mid})",
        f"(= (+ {high} {low}) (* 9 {mid}))",
    )
    assert solved(text + declared("x y") + constrained(*constraints)).strategy == "instantiation"


def test_an_input_that_no_output_suits_is_found_among_billions():
    text = f"(synth-fun f {signature('x')} Int) {declared('x')}"
    text += constrained("(>= (f x) x)", "(=> (= (* 3 x) 3000000003) (< (f x) 5))")
    result = solve(parse_problem(text), timeout=60)
    assert result.status == "infeasible" and "x = 1000000001" in result.reason


GRAMMARS = [
    "",
    "((B Bool) (E Int)) ((B Bool ((not B) (and B B) (<= E E))) (E Int (x y 0 1 (+ E E) (- E E))))",
    """((B Bool) (E Int) (K Int)) ((B Bool ((or B B) (and B B) (> E K)))
        (E Int ((+ E E) (* K x) (* K y))) (K Int ((Constant Int))))""",
]


@pytest.mark.parametrize("grammar", GRAMMARS)
def test_a_formula_is_written_with_the_same_meaning(grammar):
    random = Random(0)

    def number(depth):
        if not depth:
            return random.choice(["x", "y", "0", "3", "(- 2)"])
        shape = random.choice(["(+ {} {})", "(- {} {})", "(* 2 {})", "(- {})"])
        return shape.format(number(depth - 1), number(random.randrange(depth)))

    def formula(depth):
        if not depth:
            return f"({random.choice(['<', '<=', '=', '>', '>='])} {number(2)} {number(1)})"
        shape = random.choice(["(and {} {})", "(or {} {})", "(=> {} {})", "(not {})"])
        return shape.format(formula(depth - 1), formula(random.randrange(depth)))

    for _ in range(40):
        text = f"(synth-fun f {signature('x y')} Bool {grammar}) {declared('x y')}"
        problem = parse_problem(text + constrained(formula(random.randrange(3))))
        (term,), (function,) = problem.constraints, problem.functions
        short = written(term, function, problem.plugins)
        assert not grammar or function.grammar.derives(short), term
        for x, y in product(range(-4, 5), repeat=2):
            assert evaluate(short, {"x": x, "y": y}) == evaluate(term, {"x": x, "y": y}), term


def test_a_function_that_an_equation_defines_is_substituted_away():
    pytest.importorskip("probe_strings")
    text = "".join(f"(synth-fun {name} ((s String)) String)" for name in "fgh")
    text += "(declare-var s String)" + constrained(
        '(= (h s) (str.++ (g (str.++ s "?")) (f "!")))',
        '(= (g s) (str.replace (f s) "one" "two"))',
        '(= (f s) (str.++ "<" (str.replace s "three" "four") ">"))',
    )
    assert evaluate(solved(text).bodies["h"], {"s": "one three"}) == "<two four?><!>"


def test_an_equation_that_holds_on_some_inputs_only_is_not_substituted():
    text = "".join(f"(synth-fun {name} {signature('x y')} Int)" for name in "fg") + declared("x")
    solved(text + constrained("(= (f x x) x)", "(= (f 1 2) 2)", "(= (g x 0) (f x x))"))


def test_a_long_chain_is_solved_link_by_link():
    grammar = "((E Int)) ((E Int (x y 0 1 (+ E E) (- E E))))"
    text = "".join(f"(synth-fun f{i} {signature('x y')} Int {grammar})" for i in range(16))
    links = (f"(= (f{i} x y) (- (f{i + 1} y x) {i % 2 * 2 - 1}))" for i in range(15))
    text += declared("x y") + constrained("(>= (f0 x y) x)", *links)
    assert solved(text).strategy == "chain"


@pytest.mark.parametrize(
    "rules, wanted, status",
    [
        ("x (Constant Int)", "(+ x 1)", "infeasible"),
        ("(+ x (Constant Int)) (* (Constant Int) x)", "(+ x x 1)", "infeasible"),
        ("(+ x (Constant Int)) (* (Constant Int) x)", "(+ x x x x)", "solved"),
        ("(div x (Constant Int))", "(+ x 1)", "unknown"),
    ],
)
def test_where_no_constants_can_fit(rules, wanted, status):
    text = f"(synth-fun f ((x Int)) Int ((E Int)) ((E Int ({rules})))) {declared('x')}"
    assert solve(parse_problem(text + constrained(f"(= (f x) {wanted})"))).status == status


def test_products_and_quotients_unless_the_logic_is_linear():
    assert solve(from_examples({n: n * n + 1 for n in range(10)}))(100) == 10001
    assert solve(from_examples({n: n % 2 + n // 2 for n in range(3, 13)}))(101) == 51
    examples = constrained(*(f"(= (f {n}) {n * n})" for n in (2, 3, 5)))
    for logic, has_product in {"LIA": False, "SLIA": False, "NIA": True, "ALL": True}.items():
        text = f"(set-logic {logic}) (synth-fun f ((x Int)) Int) {examples}"
        assert ("*" in str(solve(parse_problem(text)).body)) == has_product


def test_only_the_part_of_a_reference_that_leaves_the_grammar_is_searched_for():
    text = f"""(define-fun at ((key Int) (x Int) (value Int)) Int (ite (= key (* 37 x)) value 0))
        (synth-fun f {signature("x y")} Int ((S Int) (E Int))
            ((S Int ((at E x E))) (E Int (x y 0 36 (+ E E) (- E E) (* E E))))) {declared("x y")}"""
    key = "(- (+ (* 36 x) (+ x (* y y))) (* y y))"
    solved(text + constrained(f"(= (f x y) (at {key} x (- (* (* y y) (* x (+ x y))) (- y))))"))


def by_its_sign(wanted, rules="0 1 (- E E) (or-else E E)"):
    names = "a b c d e"
    return f"""(define-fun or-else ((x Int) (y Int)) Int (ite (< x 0) y x)) {declared(names)}
        (synth-fun f {signature(names)} Int ((E Int)) ((E Int ({names} {rules}))))
        (constraint (= (f {names}) {wanted}))"""


def test_a_reference_is_translated_one_operator_at_a_time():
    guard = "(and (< a 0) (not (< b 0)) (< c 0) (< d 0) (< e 0))"
    result = solved(by_its_sign(f"(ite {guard} 1 0)"))
    assert (result.strategy, result.size < 80) == ("translation", True)


def test_a_step_with_no_translation_is_no_proof_of_infeasibility():
    class First:
        @hookimpl
        def probe_strategies(self):
            return [Strategy("translation", by_templates, share=100)]

    problem = parse_problem(by_its_sign("(+ (* 0 b) a)", "(or-else E E)"), plugins=[First()])
    assert str(solve(problem).body) == "a"


def test_an_unknown_of_z3s_difference_logic_is_asked_again():
    text = f"(synth-fun f {signature('x')} Int) {declared('x y')}"
    row = "(ite (< x 10) 0 (ite (< x 20) 1 2))"
    problem = parse_problem(text + constrained(f"(=> (= y (- x (* {row} 10))) (< y (f x)))"))
    assert check(problem, "(define-fun f ((x Int)) Int 5)").kind == "wrong"


def test_a_constant_of_any_sort_is_asked_of_z3():
    wanted = (
        '(and (= (str.len c) 9) (str.prefixof "qx" c) (= (str.to_int (str.substr c 2 7)) 4093))'
    )
    assert solved(f"(synth-fun c () String) (constraint {wanted})")() == "qx0004093"


def test_a_constant_that_cannot_be_fitted_ends_the_skeletons():
    problem = parse_problem("(synth-fun c () Int) (constraint (= c (div 1 0)))")
    assert solve(problem, search="constants", timeout=60).status == "unknown"
