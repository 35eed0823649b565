import pickle
from random import Random

import pytest

from probe_core import ProbeError, check, export, parse_problem, solve
from probe_core.plugin import Map, evaluate, read_literal

INTEGERS, FLAGS = "(Array Int Int)", "(Array Bool Int)"
ZEROS = f"((as const {INTEGERS}) 0)"


def solved(text):
    result = solve(parse_problem(text), timeout=60)
    assert result.status == "solved"
    return result


def test_an_array_is_built_to_a_quantified_specification():
    result = solved(f"""
        (synth-fun f ((a {INTEGERS}) (i Int)) {INTEGERS})
        (declare-var a {INTEGERS}) (declare-var i Int)
        (constraint (= (select (f a i) i) 0))
        (constraint (forall ((j Int)) (or (= i j) (= (select (f a i) j) (select a j)))))""")
    assert str(result.body) == "(store a i 0)"


def test_a_free_constant_may_be_an_array():
    result = solved(f"""
        (synth-fun f () {INTEGERS} ((S {INTEGERS})) ((S {INTEGERS} ((Constant {INTEGERS})))))
        (constraint (= (select f 3) 7)) (constraint (= (select f 4) 9))""")
    assert (evaluate(result.body, {})(3), evaluate(result.body, {})(4)) == (7, 9)


@pytest.mark.parametrize(
    ("left", "right", "are_equal"),
    [
        (f"(store {ZEROS} 1 0)", ZEROS, True),
        (f"(store (store {ZEROS} 1 2) 3 4)", f"(store (store {ZEROS} 3 4) 1 2)", True),
        (f"(store {ZEROS} 1 2)", ZEROS, False),
        (f"(store (store ((as const {FLAGS}) 0) true 1) false 1)", f"((as const {FLAGS}) 1)", True),
    ],
)
def test_arrays_are_equal_if_they_agree_everywhere(left, right, are_equal):
    result = solved(f"(synth-fun f () Bool) (constraint (= f (= {left} {right})))")
    assert evaluate(result.body, {}) is are_equal


def test_a_long_literal_is_read_and_pickled():
    literal = "(store " * 2000 + ZEROS + "".join(f" {i} {i + 1})" for i in range(2000))
    text = f"(synth-fun f ((a {INTEGERS})) Int) (constraint (= (f {literal}) 2))"
    problem = pickle.loads(pickle.dumps(parse_problem(text)))
    assert check(problem, f"(define-fun f ((a {INTEGERS})) Int (select a 1))").kind == "right"
    assert check(problem, f"(define-fun f ((a {INTEGERS})) Int (select a 2))").kind == "wrong"


@pytest.mark.parametrize(
    "term", ["(select a true)", "(store a 1 true)", f"((as const {INTEGERS}) true)", "(const 0)"]
)
def test_ill_sorted_terms_are_refused(term):
    with pytest.raises(ProbeError, match=r"select|store|const"):
        parse_problem(f"(synth-fun f () Int) (declare-var a {INTEGERS}) (constraint (= a {term}))")


@pytest.mark.parametrize(
    ("sort", "body"),
    [
        ("Int", "(select (store a i 1) (select a 0))"),
        (INTEGERS, f"(store (store {ZEROS} 2 5) i (select a i))"),
        ("Bool", "(= (store a 1 (select a 1)) a)"),
        ("Bool", f"(= (store (store b true i) false i) ((as const {FLAGS}) i))"),
        ("Bool", f"(= (store b true i) ((as const {FLAGS}) i))"),
        ("Int", f"(select (store ((as const (Array {FLAGS} Int)) 0) b 1) (store b true i))"),
    ],
)
def test_exported_python_means_the_same(sort, body):
    parameters = f"(a {INTEGERS}) (b {FLAGS}) (i Int)"
    result = solved(f"(synth-fun f ({parameters}) {sort} ((S {sort})) ((S {sort} ({body}))))")
    names, random = {}, Random(0)
    exec(export(result, "python"), names)

    def exported(value):
        if not isinstance(value, Map):
            return value
        entries = {index: element for (index,), element in value.entries.items()}
        return names["Array"](value.default, entries, 2 if value.sorts[0].values else None)

    for _ in range(100):
        values = {p.name: p.sort.sample(random) for p in result.problem.functions[0].parameters}
        values["i"] = random.choice([values["i"], values["b"](True), values["b"](False)])
        expected = exported(evaluate(result.body, values))
        assert names["f"](*map(exported, values.values())) == expected


def test_an_answer_keeps_the_grammars_name_for_a_sort():
    result = solved(f"""(define-sort A () {INTEGERS})
        (synth-fun f () A ((S A)) ((S A (((as const A) 0))))) (constraint (= (select f 0) 0))""")
    assert str(result.body) == "((as const A) 0)"
    assert check(pickle.loads(pickle.dumps(result.problem)), str(result)).kind == "right"


def test_a_result_is_called_with_a_map():
    result = solved(f"(synth-fun f ((a {INTEGERS})) Int ((S Int)) ((S Int ((select a 1)))))")
    sort = result.problem.functions[0].parameters[0].sort
    assert result(read_literal(f"(store {ZEROS} 1 7)", sort, result.problem.plugins)) == 7
    with pytest.raises(TypeError, match="a takes a"):
        result({1: 7})
