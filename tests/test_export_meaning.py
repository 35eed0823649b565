"""Exported code is run, and must agree with the plain functions on every operator."""

from itertools import product
from random import Random

import pytest
from exporting import Answers, attempt, meaning, python_module, run_c, run_formula, run_verilog

from probe_core import export
from probe_core.problem.sorts import UNDEFINED

WORDS = ["", "a", "A", "b", "ab", " ", " ", "-", ",", '"', "é", "0", "03", "12", "7", "mar", "May"]


def vectors(*widths):
    return [("_", "BitVec", str(width)) for width in widths]


def cell_text(random):
    def sample(sort):
        if sort.name == "String":
            return "".join(random.choices(WORDS, k=random.choice((1, 1, 1, 2, 3, 5))))
        return random.randint(-3, 6) if sort.name == "Int" else sort.sample(random)

    return sample


@pytest.mark.parametrize(
    ("plugin", "sorts"),
    [
        ("probe_circuit", ["Bool", "Int"]),
        ("probe_strings", ["String", "Int", "Bool"]),
        ("probe_lists", [("Seq", "Int"), "Int", "Bool"]),
        ("probe_bitvec", [*vectors(1, 5, 8), "Int", "Bool"]),
        ("probe_bitvec", [*vectors(32, 64, 128), "Bool"]),
    ],
)
def test_python(plugin, sorts):
    pytest.importorskip(plugin)
    answers = Answers(Random(1), *sorts)
    inputs = answers.inputs(12)
    for body in answers.bodies([1, 4] if plugin == "probe_bitvec" else [1, 1, 1, 2, 3, 5]):
        result = answers.result(body)
        code, function = export(result, "python"), python_module(result)["f0"]
        for values, expected in zip(inputs, meaning(result, inputs)):
            found = attempt(function, *values)
            if not (found is UNDEFINED and "first argument is undefined" in code):
                assert (found, type(found)) == (expected, type(expected)), (body, code, values)


@pytest.mark.parametrize("widths", [(), (1, 5, 8), (16, 24), (32, 64), (40, 63)], ids=str)
def test_c(widths, tmp_path):
    pytest.importorskip("probe_bitvec")
    answers = Answers(Random(2), "Bool", *vectors(*widths))
    bodies, inputs = answers.bodies([3] if widths else [1, 2, 3, 4, 5]), answers.inputs(24)
    result = answers.result(*bodies)
    found, expected = run_c(result, inputs, tmp_path), meaning(result, inputs)
    assert len(found) == len(expected)
    for (values, body), ours, right in zip(product(inputs, bodies), found, expected):
        assert ours == right, (body, values)


def test_verilog(tmp_path):
    answers = Answers(Random(3), "Bool")
    result = answers.result(*answers.bodies(range(1, 9)))
    inputs = list(product([False, True], repeat=2))
    assert run_verilog(result, inputs, tmp_path) == meaning(result, inputs)


def test_excel():
    pytest.importorskip("probe_strings")
    random = Random(4)
    answers = Answers(random, "String", "Int", "Bool", sample=cell_text(random))
    inexact = {"str.<", "str.<=", "str.from_code"}  # each says so in a note
    answers.operators = [
        o
        for o in answers.operators
        if o.name not in inexact and o.domain in ("bool", "int", "strings")
    ]
    for body in answers.bodies([1, 1, 1, 1, 2, 2, 3, 4]):
        result, notes = answers.result(body), []
        formula, inputs = export(result, "excel", note=notes.append), answers.inputs(8)
        for values, expected in zip(inputs, meaning(result, inputs)):
            if expected is not UNDEFINED and "is undefined" not in "".join(notes):
                assert run_formula(formula, values) == expected, (body, formula, values)
