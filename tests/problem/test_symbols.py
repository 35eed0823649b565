"""Names that need bars have them wherever a term is printed."""

from enum import Enum
from typing import NamedTuple

import pytest
import z3
from command import probe

from probe_core import check, from_examples, parse_problem, solve
from probe_core.plugin import Domain
from probe_core.problem.symbols import symbol

RESERVED = ["assert", "check-sat", "push", "exit", "NUMERAL", "let", "_", "constraint", "Constant"]
NOT_SIMPLE = ["a b", "1st", "-1", "x#1", ":key", "é", "a;b", "(", ""]


def quoted_problem(name, outputs):
    examples = "".join(f"(constraint (= (|{name}| 1) {output}))" for output in outputs)
    return f"""(define-fun |get-value| ((n Int)) Int (+ n n))
        (synth-fun |{name}| ((|echo| Int)) Int ((S Int)) ((S Int (|echo| (|get-value| S)))))
        {examples}"""


@pytest.mark.parametrize("name", RESERVED + NOT_SIMPLE)
def test_a_response_keeps_the_bars(name):
    problem = parse_problem(quoted_problem(name, [2]))
    response = str(solve(problem, timeout=60))
    assert f"(define-fun |{name}| ((|echo| Int)) Int (|get-value| |echo|))" in response
    assert check(problem, response).kind == "right"


@pytest.mark.parametrize("name", ["x", "x!", "-", "-x", "a.b", "asserts", "<=", "Assert"])
def test_a_simple_symbol_has_none(name):
    assert symbol(name) == name


@pytest.mark.parametrize("name", ["assert", "push", "a b", "1st", "a;b"])
def test_z3_reads_what_is_printed(name):
    text = f"(declare-const {symbol(name)} Bool) (assert {symbol(name)})"
    assert z3.parse_smt2_string(text, ctx=z3.Context())[0].decl().name() == name


def test_messages_keep_the_bars(tmp_path):
    task, answer = tmp_path / "task.sl", tmp_path / "answer.txt"
    task.write_text(quoted_problem("assert", [2, 3]))
    assert "(|assert| 1) must be both 2 and 3" in probe("solve", task).stderr

    relation = "(declare-var |pop| Int) (constraint (=> (= |pop| 3) (= (|assert| |pop|) 6)))"
    task.write_text(quoted_problem("assert", []) + relation)
    answer.write_text("(define-fun |assert| ((n Int)) Int n)")
    lines = probe("check", task, answer).stdout.splitlines()
    assert lines[2:] == ["counterexample: |pop| = 3", "(|assert| 3) gives 3"]
    answer.write_text("(define-fun |assert| ((n Int)) Int 6)")
    assert "the grammar of |assert| does not" in probe("check", task, answer).stdout


def test_a_plugin_s_literals_are_quoted_and_read_either_way():
    domain = Domain("stacks", interface=1)
    step = Enum("Step", ["push", "peek"])

    class Match(NamedTuple):
        first: step

    domain.sort("Step", step)
    domain.sort("Match", Match)
    text = """(synth-fun f () Match) (synth-fun g () Step)
        (constraint (= f (|match| push))) (constraint (= g |peek|))"""
    problem = parse_problem(text, plugins=[domain])
    assert list(map(str, problem.constraints)) == ["(= f (|match| |push|))", "(= g peek)"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", ["(pop int)", "(|pop| int)"])
def test_weights_name_a_production_with_or_without_bars(text):
    def push(n: int) -> int:
        return n + 1

    def pop(n: int) -> int:
        return 2 * n

    problem = from_examples({1: 2}, operators=[push, pop])
    weights = {"int": {text: 100, "x": 1}}
    result = solve(problem, search="guided", weights=weights, timeout=60)
    assert str(result.body) == "(|pop| x)"
