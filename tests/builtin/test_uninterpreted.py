"""`declare-sort`, `declare-fun` and variables of function sort."""

import pickle
from itertools import product
from random import Random

import pytest
import z3
from exporting import python_module

from probe_core import ProbeError, check, load_plugins, parse_problem, solve
from probe_core.plugin import BOOL, INT, Map, read_sort

CHOICE = """(declare-sort U 0) (declare-fun p (U) Bool) (declare-var a U) (declare-var b U)
    (synth-fun f ((x U) (y U) (c Bool)) U)
    (constraint (=> (or (p a) (p b)) (p (f a b (p a)))))"""
FLIPPED = """(declare-fun g (Int Int) Int) (declare-var x Int) (declare-var y Int)
    (synth-fun f ((h (-> Int Int Int)) (a Int) (b Int)) Int)
    (constraint (= (f g x y) (g y x)))"""
COMPOSED = """(declare-var g (-> Int Int)) (declare-var h (-> Int Int)) (declare-var x Int)
    (synth-fun f ((g (-> Int Int)) (h (-> Int Int)) (x Int)) Int ((S Int) (F (-> Int Int)))
      ((S Int (x (F S))) (F (-> Int Int) (g h))))
    (constraint (= (f g h x) (g (h x))))"""


@pytest.mark.parametrize(
    ("text", "answer"), [(CHOICE, "(ite c x y)"), (FLIPPED, "(h b a)"), (COMPOSED, "(g (h x))")]
)
def test_an_answer_suits_every_interpretation(text, answer):
    problem = pickle.loads(pickle.dumps(parse_problem(text)))
    result = pickle.loads(pickle.dumps(solve(problem, timeout=60)))
    assert (str(result.body), result.proved) == (answer, True)
    assert check(problem, str(result)).kind == "right"


def test_a_result_and_its_export_take_any_python_function():
    result = solve(parse_problem(FLIPPED), timeout=60)
    assert result(pow, 2, 3) == python_module(result)["f"](pow, 2, 3) == 9


def test_a_counterexample_gives_the_function():
    verdict = check(
        parse_problem(FLIPPED),
        "((define-fun f ((h (-> Int Int Int)) (a Int) (b Int)) Int (h a b)))",
    )
    g, x, y = map(verdict.counterexample.get, "gxy")
    assert g(x, y) != g(y, x)


def test_no_answer_names_an_element():
    text = "(declare-sort U 0) (declare-var a U) (synth-fun f () U) (constraint (or (= f a) true))"
    assert solve(parse_problem(text), timeout=60).status == "unknown"


def test_a_sort_may_have_just_one_element():
    problem = parse_problem("""(declare-sort U 0) (declare-var a U) (synth-fun f () Bool)
        (constraint (=> f (exists ((b U)) (distinct a b))))""")
    assert check(problem, "((define-fun f () Bool true))").kind == "wrong"
    assert str(solve(problem, timeout=60).body) == "false"


def test_maps_on_few_points_are_equal_exactly_when_they_agree():
    points, random, made = list(product((False, True), repeat=2)), Random(0), []
    for _ in range(200):
        held = Map([BOOL, BOOL], random.randrange(2))
        for _ in range(random.randrange(5)):
            held = held.updated(random.choice(points), random.randrange(3))
        made.append((held, tuple(held(*point) for point in points)))
    assert len({held for held, _ in made}) == len(set(made)) == len({table for _, table in made})


def test_a_map_forgets_an_entry_that_is_its_default():
    assert Map([INT], 0).updated((1,), 5).updated((1,), 0) == Map([INT], 0)


@pytest.mark.parametrize("name", ["(-> Int Int)", "(-> Int Bool Int)", "(-> Bool Bool)"])
def test_z3_is_told_the_same_function(name):
    sort, random = read_sort(name, load_plugins()), Random(0)
    *arguments, result = sort.signature
    for _ in range(30):
        held = sort.sample(random)
        for point in [*held.entries, tuple(each.sample(random) for each in arguments)]:
            at = (each.smt.encode(value) for each, value in zip(arguments, point))
            selected = z3.simplify(z3.Select(sort.smt.encode(held), *at))
            assert result.smt.decode(selected) == held(*point)


TWICE = "(define-fun twice ((g (-> Int Int)) (x Int)) Int (g (g x)))"
INCREMENT = "(lambda ((u Int)) (+ u 1))"


def test_a_definition_may_be_given_a_lambda():
    text = f"""{TWICE} (synth-fun f ((x Int)) Int) (declare-const a Int)
        (constraint (= (f a) (twice (lambda ((v Int)) (twice {INCREMENT} (+ v a))) 0)))"""
    assert [solve(parse_problem(text), timeout=60)(x) for x in (0, 10)] == [4, 24]


@pytest.mark.parametrize("formula", [f"(f {INCREMENT})", f"(= {INCREMENT} {INCREMENT})"])
def test_a_lambda_that_would_have_to_be_compared_is_refused(formula):
    with pytest.raises(ProbeError, match="cannot be given a lambda"):
        parse_problem(f"(synth-fun f ((g (-> Int Int))) Bool) (constraint {formula})")
