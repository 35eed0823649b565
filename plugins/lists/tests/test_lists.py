from itertools import accumulate
from math import prod
from random import Random

import pytest

from probe_core import ProbeError, check, from_function, parse_problem, solve
from probe_lists import SEQ, domain

OPERATORS = {d.names[0]: d for d in domain.declarations}


def problem(sort, productions, *lines):
    grammar = f"((S {sort})) ((S {sort} ({productions})))"
    head = f"(synth-fun f ((xs (Seq Int))) {sort} {grammar})"
    return parse_problem("\n".join([head, *lines, "(check-synth)"]))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(as seq.empty (Seq Int))", ()),
        ("(seq.of)", ()),
        ("(seq.unit (- 4))", (-4,)),
        ("(seq.of 3 -1 (- 2))", (3, -1, -2)),
        (
            "(seq.++ (seq.unit 1) (seq.++ (seq.unit 2) (as seq.empty (Seq Int))) (seq.of 3))",
            (1, 2, 3),
        ),
    ],
)
def test_literals(text, value):
    constraint = problem("(Seq Int)", "xs", f"(constraint (= (f {text}) {text}))").constraints[0]
    assert constraint.arguments[1].value == value


@pytest.mark.parametrize(
    ("name", "arguments", "value"),
    [
        ("seq.last_indexof", [(1, 2, 1, 2), (1, 2)], 2),
        ("seq.last_indexof", [(1, 2), (3,)], -1),
        ("seq.replace_all", [(1, 1, 1, 2, 1, 1), (1, 1), (7,)], (7, 1, 2, 7)),
        ("seq.replace_all", [(1, 2), (), (7,)], (1, 2)),
        ("seq.update", [(1, 2, 3), 1, (7, 8, 9)], (1, 7, 8)),
        ("seq.update", [(1, 2, 3), 3, (7,)], (1, 2, 3)),
    ],
)
def test_the_operators_that_z3_cannot_confirm(name, arguments, value):
    assert OPERATORS[name](*arguments) == value


@pytest.mark.parametrize("text", ["[3, -1, 2]", "3 -1 2", "3;-1; 2", " 3,-1,2 "])
def test_cells(text):
    assert SEQ.from_cell(text) == (3, -1, 2)


def test_a_program_that_is_undefined_on_an_example_is_no_answer():
    examples = ["(constraint (= (f (seq.of 5 9)) 5))", "(constraint (= (f (seq.of)) 0))"]
    assert solve(problem("Int", "(seq.head xs) (seq.min xs)", *examples)).status != "solved"
    guarded = "0 (seq.head xs) (ite (= (seq.len xs) 0) S S)"
    answer = solve(problem("Int", guarded, *examples))
    assert str(answer.body) == "(ite (= (seq.len xs) 0) 0 (seq.head xs))"


def test_a_logical_specification():
    lines = [
        "(declare-var ys (Seq Int))",
        "(constraint (= (seq.++ (seq.take ys 1) (f ys)) ys))",
    ]
    answer = solve(problem("(Seq Int)", "xs (seq.take S 1) (seq.drop S 1) (seq.rev S)", *lines))
    assert str(answer.body) == "(seq.drop xs 1)"


def test_an_operator_without_z3_is_refused_in_a_logical_specification():
    lines = ["(declare-var ys (Seq Int))", "(constraint (= (f ys) (seq.replace_all ys ys ys)))"]
    with pytest.raises(ProbeError, match=r"seq\.replace_all of plugin lists has no Z3"):
        solve(problem("(Seq Int)", "xs", *lines))


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("seq.map", lambda xs, ys: [x // 2 if x > 0 else x * x for x in xs]),
        ("seq.filter", lambda xs, ys: [x for x in xs if x % 3]),
        ("seq.zip", lambda xs, ys: [x % y for x, y in zip(sorted(xs), ys)]),
        ("seq.scan", lambda xs, ys: list(accumulate(xs, lambda a, x: max(a + 1, x)))),
        ("seq.fold", lambda xs, ys: prod(ys, start=xs[0])),
    ],
)
def test_the_default_grammar_finds_lambdas(name, meaning):
    random = Random(0)
    inputs = [(random.sample(range(-30, 30), 6), random.sample(range(2, 12), 6)) for _ in range(25)]
    answer = solve(from_function(meaning, inputs[:5]), timeout=120)
    assert f"({name} (lambda" in str(answer)
    assert check(answer.problem, str(answer)).kind == "right"
    for xs, ys in inputs[5:]:
        value = answer(xs, ys)
        assert (value if name == "seq.fold" else list(value)) == meaning(xs, ys)
