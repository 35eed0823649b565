"""`forall` and `exists`, held to a count of all the cases."""

from itertools import product
from random import Random

import pytest

from probe_core import ProbeError, check, parse_problem, solve

CONNECTIVES = {
    "and": lambda p, q: p and q,
    "or": lambda p, q: p or q,
    "=>": lambda p, q: q or not p,
    "=": lambda p, q: p == q,
    "not": lambda p: not p,
    "ite": lambda c, p, q: p if c else q,
}
BODIES = {
    "x": lambda x: x,
    "(not x)": lambda x: not x,
    "true": lambda x: True,
    "false": lambda x: False,
}


def formula(random, names, depth, defined=None):
    """Its text, and its truth as a function of the names' values."""
    kind = random.choice([*CONNECTIVES, "forall", "exists", "forall", "exists", "f", "f", "d"])
    if not depth or (kind == "d" and not defined):
        name = random.choice(names)
        if random.random() < 0.4:
            return f"(f {name})", lambda known: known["f"](known[name])
        return name, lambda known: known[name]
    if kind in ("forall", "exists"):
        name, combine = random.choice("auv"), all if kind == "forall" else any
        text, body = formula(random, [*names, name, name], depth - 1, defined)
        return (
            f"({kind} (({name} Bool)) {text})",
            lambda known: combine(body(known | {name: value}) for value in (False, True)),
        )
    count = CONNECTIVES[kind].__code__.co_argcount if kind in CONNECTIVES else 1
    texts, parts = zip(*(formula(random, names, depth - 1, defined) for _ in range(count)))

    def truth(known):
        values = [part(known) for part in parts]
        if kind == "d":
            return defined({"f": known["f"], "p": values[0]})
        return (known["f"] if kind == "f" else CONNECTIVES[kind])(*values)

    return f"({kind} {' '.join(texts)})", truth


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.filterwarnings("ignore:.*no input meets the assumptions")
def test_check_and_solve_agree_with_a_count_of_all_cases(seed):
    random = Random(seed)
    definition, defined = formula(random, ["p"], 2)
    assumption, assumed = formula(random, ["a"], 2) if seed % 2 else ("true", lambda _: True)
    constraint, holds = formula(random, ["a", "b"], 3, defined)
    problem = parse_problem(f"""
        (synth-fun f ((x Bool)) Bool ((S Bool)) ((S Bool ({" ".join(BODIES)}))))
        (define-fun d ((p Bool)) Bool {definition})
        (declare-var a Bool) (declare-var b Bool)
        (assume {assumption}) (constraint {constraint})""")
    right = []
    for body, f in BODIES.items():
        cases = ({"f": f, "a": a, "b": b} for a, b in product((False, True), repeat=2))
        is_right = all(holds(case) for case in cases if assumed(case))
        right += [body] * is_right
        verdict = check(problem, f"((define-fun f ((x Bool)) Bool {body}))")
        assert verdict.kind == ("right" if is_right else "wrong")
    result = solve(problem, timeout=60)
    assert str(result.body) in right if right else result.status in ("infeasible", "unknown")


SUMS = "(synth-fun f ((x Int)) Int ((S Int)) ((S Int (x 0 1 (+ S S) (- S S)))))"
X = "(declare-var x Int)"


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        (f"{SUMS} (constraint (forall ((y Int)) (= (f y) (* 2 y))))", "(+ x x)"),
        (f"{SUMS} {X} (constraint (exists ((k Int)) (and (= (f x) (* 2 k)) (>= k x))))", "(+ x x)"),
        (
            f"""{SUMS} (constraint (forall ((z Int)) (exists ((y Int)) (= (f y) z))))
            (constraint (exists ((y Int)) (< y (f y))))""",
            "(+ x 1)",
        ),
        (
            f"""{SUMS} {X} (declare-fun g (Int) Int) (assume (forall ((y Int)) (= (g y) y)))
            (constraint (= (f x) (g (g x))))""",
            "x",
        ),
    ],
)
def test_an_answer_is_proved(text, answer):
    result = solve(parse_problem(text), timeout=60)
    assert (str(result.body), result.proved) == (answer, True)


def test_an_input_that_no_output_suits_makes_it_infeasible():
    even = "(and (= (f x) x) (exists ((k Int)) (= (f x) (* 2 k))))"
    assert (
        solve(parse_problem(f"{SUMS} {X} (constraint {even})"), timeout=60).status == "infeasible"
    )


def test_a_quantifier_that_cannot_be_eliminated_is_put_to_z3_at_each_example():
    problem = parse_problem("""
        (synth-fun f ((s (_ BitVec 4))) Bool)
        (declare-var s (_ BitVec 4))
        (constraint (= (f s) (exists ((x (_ BitVec 4))) (= (bvmul x s) #x1))))""")
    result = solve(problem, timeout=60)
    assert [result(s) for s in range(16)] == [False, True] * 8


def test_each_use_of_a_definition_has_variables_of_its_own():
    problem = parse_problem(f"""{SUMS}
        (define-fun all ((p Bool)) Bool (forall ((u Bool)) (= u p)))
        (constraint (or (all true) (all false)))""")
    assert check(problem, "((define-fun f ((x Int)) Int 0))").kind == "wrong"


def test_quantifiers_nest_up_to_a_limit():
    def nested(depth):
        return f"{SUMS} (constraint {'(forall ((y Int)) ' * depth}(= (f y) y){')' * depth})"

    assert len(parse_problem(nested(100)).variables) == 100
    with pytest.raises(ProbeError, match="limit of 100"):
        parse_problem(nested(101))
