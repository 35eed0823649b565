"""Relations, constants and proofs of infeasibility."""

import pytest

from probe_core import check, parse_problem, solve
from probe_core.evaluator.evaluator import Evaluator
from probe_core.spec.specification import Specification
from probe_core.spec.verifier import Verifier
from probe_core.verify.prover import Prover

LINEAR = "(synth-fun f ((x Int)) Int ((S Int)) ((S Int (x 0 1 (+ S S) (- S S)))))"
X = "(declare-var x Int)"


def outcome(text, **options):
    problem = parse_problem(text + "(check-synth)")
    result = solve(problem, **{"timeout": 60} | options)
    assert result.status != "solved" or check(problem, result).kind == "right"
    return result


@pytest.mark.parametrize("search", ["auto", "guided", "size"])
@pytest.mark.parametrize(
    ("constraints", "size"),
    [
        (f"{X}(constraint (= (f (f x)) (+ x 2)))", 3),
        ("(constraint (= (f (f 3)) 5))", 3),
        (f"{X}(constraint (= (- (f (+ x 1)) (f x)) 2))(constraint (= (f 0) 1))", 5),
        (f"{X}(assume (> x 0))(constraint (= (f 1) 2))(constraint (> (f x) x))", 3),
        (f"{X}(constraint (or (= (f x) (+ x 1)) (= (f x) (- x 5))))", 3),
    ],
)
def test_relations(constraints, size, search):
    assert outcome(LINEAR + constraints, search=search).size == size


@pytest.mark.parametrize(
    "text",
    [
        f"{LINEAR}(constraint (= (f 1) 2))(constraint (= (f 1) 3))",
        "(synth-fun f ((x Int) (y Int)) Int ((S Int)) ((S Int (x 1 (+ S S)))))"
        "(constraint (= (f 1 1) 2))(constraint (= (f 1 2) 3))",
        f"{LINEAR}(constraint (> (f 1) 3))(constraint (< (f 1) 2))",
        f"{LINEAR}{X}(constraint (> (f x) (f x)))",
        f"{LINEAR}{X}(constraint (=> (= x 987654) (and (= (f x) 0) (= (f x) 1))))",
        f"{LINEAR}{X}(constraint (distinct x 41))",
        "(synth-fun f ((x (_ BitVec 16))) (_ BitVec 16))(declare-var x (_ BitVec 16))"
        "(constraint (bvugt (f x) x))",
        "(synth-fun f ((p Bool)) Bool ((S Bool)) ((S Bool (p true (and S S) (or S S)))))"
        "(declare-var p Bool)(constraint (= (f p) (not p)))",
    ],
)
def test_infeasible_with_proof(text):
    assert outcome(text).status == "infeasible"


def test_running_out_of_partial_programs_proves_nothing():
    grammar = "((S Int) (T Int)) ((S Int ((div T T))) (T Int (x 0)))"
    assert (
        outcome(f"(synth-fun f ((x Int)) Int {grammar})(constraint (= (f 3) 7))").status
        == "unknown"
    )


@pytest.mark.parametrize("search", ["auto", "size"])
@pytest.mark.parametrize(
    ("rules", "constraint", "body"),
    [
        ("(div 1 x) (abs (div 1 x))", "(>= (f x) 0)", "(abs (div 1 x))"),
        ("0", "(>= (abs (div 1 (f x))) 0)", "0"),
        ("0", "(= (* 0 (div 1 (f 3))) 0)", "0"),
        ("0", "(and (= (f x) 0) (>= (abs (mod 1 (f x))) 0))", "0"),
        ("0", "(and (<= 0 (f x) 0) (>= (abs (mod 1 (f x))) 0))", "0"),
        ("0 2", "(and (or (= (f x) 0) (= (f x) 1)) (>= (abs (div 1 (f x))) 0))", "0"),
    ],
)
def test_an_answer_that_holds_whatever_division_by_zero_gives(rules, constraint, body, search):
    text = f"(synth-fun f ((x Int)) Int ((S Int ({rules})))) {X} (constraint {constraint})"
    assert str(outcome(text, search=search).body) == body


def test_a_division_that_is_never_by_zero_leaves_the_proof_of_infeasibility():
    text = f"(synth-fun f ((x Int)) Int ((S Int (0 2)))) {X} (constraint (= (mod (f x) 2) 1))"
    assert outcome(text).status == "infeasible"


def test_constraints_that_hold_only_by_a_division_by_zero_are_no_contradiction():
    text = f"{LINEAR}{X}(constraint (and (<= 0 (f x) 0) (>= (abs (div 1 (f x))) 0)))"
    specification = Specification(problem := parse_problem(text))
    verifier = Verifier(specification, Evaluator(problem.plugins, problem.constraints))
    assert verifier.contradiction_at([{"x": 1}]) is None


@pytest.mark.parametrize("search", ["auto", "guided"])
def test_several_free_constants(search):
    grammar = "((S Int) (C Int)) ((S Int ((+ (* C x) C))) (C Int ((Constant Int))))"
    text = f"(synth-fun f ((x Int)) Int {grammar}){X}"
    result = outcome(
        text + "(constraint (= (f 1) 5000))(constraint (= (- (f (+ x 2)) (f x)) 1234))",
        search=search,
    )
    assert result(0) == 5000 - 617


def test_a_production_with_many_holes():
    numbers = " ".join(map(str, range(30)))
    pattern = "(+ (+ (+ (+ (+ (+ (+ x K) K) K) K) K) K) K)"
    grammar = f"((S Int) (K Int)) ((S Int ({pattern})) (K Int ({numbers})))"
    text = f"(synth-fun f ((x Int)) Int {grammar}){X}(constraint (= (f x) (+ x 200)))"
    assert outcome(text)(1) == 201


def test_functions_that_share_no_constraint_are_found_apart():
    text = "".join(LINEAR.replace(" f ", f" f{n} ") for n in range(6)) + X
    text += "".join(f"(constraint (= (f{n} x) (+ x x x {n})))" for n in range(6))
    assert outcome(text).size == sum(5 + 2 * n for n in range(6))


def test_the_search_goes_on_when_the_bank_is_full(monkeypatch):
    from probe_core.search.bank import Bank
    from probe_core.search.memory import MemoryLimit

    start = Bank.__init__

    def with_room_for_twelve(bank, *arguments, **options):
        start(bank, *arguments, **options)
        monkeypatch.setattr(MemoryLimit, "has_room", lambda self, size: bank.budget.banked < 12)

    monkeypatch.setattr(Bank, "__init__", with_room_for_twelve)
    result = outcome(f"{LINEAR}{X}(constraint (= (f x) (+ x x x 1)))", search="size")
    assert result.size == 7
    result = outcome(f"{LINEAR}{X}(constraint (= (f x) (* 40 x)))", search="size")
    assert result.status == "memory"


def test_a_parameter_that_a_definition_ignores_is_not_used():
    text = """(define-fun first ((a Int) (b Int)) Int a)
        (synth-fun f ((x Int)) Int ((S Int)) ((S Int (1 (+ S S) (first S x)))))
        (constraint (= (f 1) 1)) (constraint (= (f 2) 2)) (check-synth)"""
    result = solve(parse_problem(text), timeout=5)
    assert (result.status, "does not use x" in result.reason) == ("infeasible", True)


def test_a_case_for_equal_variables_is_found_without_z3(monkeypatch):
    word, answers, refute = "(_ BitVec 64)", [], Prover.refute

    def noting(prover, claim, **options):
        answers.append(answer := refute(prover, claim, **options))
        return answer

    monkeypatch.setattr(Prover, "refute", noting)
    text = f"""(synth-fun f ({"".join(f"({name} {word})" for name in "abcd")}) {word}
        ((S {word})) ((S {word} (a b c d (ite (= S S) S S)))))
        {"".join(f"(declare-var {name} {word})" for name in "abcd")}
        (constraint (= (f a b c d) (ite (= a b) c b)))"""
    assert outcome(text, search="size").size == 6
    assert {answer.kind for answer in answers} == {"unsat"}
