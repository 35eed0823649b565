"""Kinds of problem that need a strategy of their own. The tasks are model-written."""

import pytest
from solving import solved

from probe_core import parse_problem, solve

WORD = "(_ BitVec 32)"
BITWISE = "(bvnot S) (bvneg S) (bvand S S) (bvor S S) (bvxor S S) (bvadd S S) (bvsub S S)"
SHIFTS = "(bvshl S S) (bvlshr S S)"


def word(number):
    return f"#x{number:08x}"


def equal_to(body, names, rules, start="((S {0})) ((S {0} ({1})))"):
    parameters = " ".join(f"({name} {WORD})" for name in names)
    variables = "".join(f"(declare-var {name} {WORD})" for name in names)
    grammar = start.format(WORD, f"{' '.join(names)} {rules}")
    call = f"(f {' '.join(names)})"
    return (
        f"(synth-fun f ({parameters}) {WORD} {grammar}) {variables} (constraint (= {call} {body}))"
    )


def test_a_chain_of_like_steps():
    body = "x"
    for amount in (1, 2, 4, 8, 16):
        body = f"(let ((t {body})) (bvxor t (bvlshr t {word(amount)})))"
    constants = " ".join(word(2**power) for power in range(5))
    task = equal_to(f"(bvnot {body})", "x", f"{constants} {BITWISE} {SHIFTS}")
    result = solved(task, reference=False, search="iteration")
    assert result(0b1000) == 2**32 - 1 - 0b1111


def test_a_term_that_is_used_twice():
    body = "(let ((t (bvand m (bvxor x (bvshl y k))))) (bvadd y (bvor t (bvlshr t k))))"
    task = equal_to(body, "xymk", f"{BITWISE} {SHIFTS}")
    assert solved(task, reference=False, search="graphs").size <= 19


def test_a_table_of_cases_becomes_a_shift_in_a_grammar_without_and():
    table = word(0)
    for amount in range(32):
        table = f"(ite (= (bvand n {word(31)}) {word(amount)}) {word(1 << amount)} {table})"
    rules = f"(Constant {WORD}) (bvxor S S) (bvor S S) (bvshl S S)"
    result = solved(equal_to(f"(bvor x {table})", "xn", rules), search="translation")
    assert (result(1, 36), result.size < 16) == (17, True)


@pytest.mark.parametrize("constraint", ["(> (f x y) x)", "(and (= (f 2 3) 40) (= (f 0 0) 1))"])
def test_sums_of_the_parameters_are_zero_at_zero(constraint):
    grammar = "((E Int)) ((E Int (x y (+ E E) (- E E))))"
    text = f"(synth-fun f ((x Int) (y Int)) Int {grammar}) (declare-var x Int) (declare-var y Int)"
    result = solve(parse_problem(f"{text} (constraint {constraint}) (check-synth)"), timeout=120)
    assert result.status == "infeasible"
    assert result.reason.endswith("where x = 0, y = 0")


def test_nothing_is_concluded_at_zero_from_a_grammar_with_a_constant():
    grammar = "((E Int)) ((E Int (x 1 (+ E E))))"
    text = f"(synth-fun f ((x Int)) Int {grammar}) (declare-var x Int)"
    problem = parse_problem(f"{text} (constraint (= (f x) (+ x 1000))) (check-synth)")
    assert solve(problem, search="unrealizable", timeout=120).status == "unknown"


def two_predicates(ties):
    def grammar(leaves):
        numbers = f"{leaves} (clamp C) (+ I I) (* I I) (mod I (+ 1 (abs C)))"
        rules = f"(B Bool ((= I I) (< I I) (and B B))) (I Int ({numbers})) (C Int ((Constant Int)))"
        return f"((B Bool) (I Int) (C Int)) ({rules})"

    return f"""(define-fun clamp ((c Int)) Int (ite (> c 6) 6 (ite (< c 0) 0 c)))
    (synth-fun even ((n Int)) Bool {grammar("n")})
    (synth-fun maps ((n Int) (m Int)) Bool {grammar("n m")})
    (constraint (and (even 2) (even 10) (even (- 4)) (even 0)))
    (constraint (not (or (even 1) (even 5) (even (- 3)) (even 7))))
    (constraint (=> (even 2) (maps 2 10))) (constraint (=> (even 10) (maps 10 106)))
    (constraint (=> (even 0) (maps 0 6))) (constraint (=> (even (- 4)) (maps (- 4) 22)))
    (constraint (not (or (maps 2 9) (maps 2 11) (maps 0 0) (maps 10 10) (maps 0 7))))
    {ties}"""


def test_an_implication_from_a_fact_ties_no_functions():
    assert solved(two_predicates(""), search="size").size <= 17


def test_a_function_is_solved_before_one_that_is_loosely_tied_to_it():
    ties = "(constraint (=> (even 3) (maps 3 0))) (constraint (=> (even 6) (not (maps 6 1))))"
    assert solved(two_predicates(ties), search="separately").size <= 17


@pytest.mark.parametrize("is_fact", [True, False])
def test_an_implication_still_binds(is_fact):
    functions = "(synth-fun p () Bool) (synth-fun q () Bool)"
    fact = "(constraint p)" if is_fact else ""
    text = f"{functions} {fact} (constraint (=> p q)) (constraint (not q)) (check-synth)"
    assert solve(parse_problem(text), timeout=120).status == ("infeasible" if is_fact else "solved")
