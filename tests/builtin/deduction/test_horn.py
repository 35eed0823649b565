"""Systems of Horn clauses, held to a search of all their states."""

from itertools import product
from random import Random

import pytest
from places import ROOT

from probe_core import check, parse_problem, read_problem, solve
from probe_core.builtin.deduction import invariants, safety

pytestmark = pytest.mark.filterwarnings("error")

RANGE = range(6)
TESTS = {"true": lambda x, y: True, "(< x y)": int.__lt__, "(= x y)": int.__eq__}
TESTS |= {"(<= x 2)": lambda x, y: x <= 2, "(> y 1)": lambda x, y: y > 1}
MOVES = {
    "(+ x 1) y": lambda x, y: (x + 1, y),
    "y x": lambda x, y: (y, x),
    "(+ x 2) (+ y 1)": lambda x, y: (x + 2, y + 1),
    "x 3": lambda x, y: (x, 3),
    "x x": lambda x, y: (x, x),
}
BOUNDED = "(<= 0 x 5) (<= 0 y 5)"


def program(seed):
    """Its edges between four places, the place and state of an error, and if that is reached."""
    random = Random(seed)
    pairs = [(0, 1), (1, 2), (2, 3), *random.sample(list(product(range(4), repeat=2)), 3)]
    edges = [(a, random.choice([*TESTS]), random.choice([*MOVES]), b) for a, b in pairs]
    reached = [(0, (0, 1))]
    for place, state in reached:
        for a, test, move, b in edges:
            if a == place and set(state) <= set(RANGE) and TESTS[test](*state):
                reached += {(b, MOVES[move](*state))}.difference(reached)
    error = reached[-1] if seed % 2 else (random.randrange(4), tuple(random.sample(RANGE, 2)))
    return edges, error, error in reached


def clauses(edges, error, at):
    place, (x, y) = error
    steps = (f"(=> (and {at(a, 'x y')} {BOUNDED} {t}) {at(b, m)})" for a, t, m, b in edges)
    formulas = [at(0, "0 1"), *steps, f"(=> {at(place, 'x y')} (not (and (= x {x}) (= y {y}))))"]
    constraints = "".join(f"(constraint {formula})" for formula in formulas)
    return f"(declare-var x Int) (declare-var y Int) {constraints}"


def with_predicates(edges, error):
    functions = "".join(f"(synth-fun p{place} ((x Int) (y Int)) Bool)" for place in range(4))
    return functions + clauses(edges, error, lambda place, state: f"(p{place} {state})")


def with_a_counter(edges, error):
    flags = ["false false", "false true", "true false", "true true"]
    function = "(synth-fun p ((a Bool) (b Bool) (x Int) (y Int)) Bool)"
    return function + clauses(edges, error, lambda place, state: f"(p {flags[place]} {state})")


def status(text):
    result = solve(parse_problem(text), search="invariants", timeout=60)
    assert result.status != "solved" or check(result.problem, result).kind == "right"
    return result.status


@pytest.mark.parametrize("seed", range(12))
def test_a_system_is_infeasible_just_if_its_error_is_reached(seed):
    edges, error, is_reached = program(seed)
    assert status(with_predicates(edges, error)) == ("infeasible" if is_reached else "solved")


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_unrolling_alone_finds_the_error(seed, monkeypatch):
    monkeypatch.setattr(safety.Spacer, "is_safe", lambda *_, **__: None)
    assert status(with_predicates(*program(seed)[:2])) == "infeasible"


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_locations_alone_find_the_invariant(seed, monkeypatch):
    edges, error, is_reached = program(seed)
    assert not is_reached
    monkeypatch.setattr(invariants, "_in_turn", lambda _, by_locations: by_locations)
    assert status(with_a_counter(edges, error)) == "solved"


@pytest.mark.parametrize(("goal", "wanted"), [("(< n 0)", "solved"), ("(= n 8)", "infeasible")])
def test_a_clause_may_have_two_premises(goal, wanted):
    text = f"""(synth-fun fib ((i Int) (n Int)) Bool)
        (constraint (and (fib 0 0) (fib 1 1)))
        (chc-constraint ((i Int) (m Int) (n Int))
          (and (fib i m) (fib (+ i 1) n)) (fib (+ i 2) (+ m n)))
        (chc-constraint ((i Int) (n Int)) (and (fib i n) {goal}) false)"""
    assert status(text) == wanted


def test_the_example_is_deduced():
    assert solve(read_problem(ROOT / "examples" / "phases.sl"), timeout=60).status == "solved"


def test_spacer_does_not_hold_up_the_search_on_other_theories():
    text = """(declare-fun g (Int) Int) (declare-var x Int) (declare-var y Int)
        (synth-fun f ((x Int) (y Int)) Bool)
        (constraint (=> (f x y) (= (g x) (g y)))) (constraint (f x x))"""
    assert str(solve(parse_problem(text), timeout=60).body) in ("(= x y)", "(= y x)")
