"""Exported code is run, and must agree with the plain functions on every operator."""

from itertools import product
from random import Random

import pytest
from exporting import (
    Answers,
    Entered,
    answer,
    assert_exports_agree,
    attempt,
    formula_of,
    in_a_table,
    meaning,
    python_module,
    run_c,
    run_formula,
    run_verilog,
)

from probe_core import export
from probe_core.problem.sorts import UNDEFINED
from probe_core.problem.terms import Apply, Literal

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


def formula_answers(seed):
    pytest.importorskip("probe_strings")
    random = Random(seed)
    answers = Answers(random, "String", "Int", "Bool", sample=cell_text(random))
    own = (o for o in answers.operators if o.domain in ("bool", "int", "strings"))
    answers.operators = [o for o in own if o.name != "str.from_code"]  # no cell holds U+0000
    # A formula needs a constant pattern, which the strings plugin's own tests give.
    patterns = pytest.importorskip("probe_strings.patterns.likeness").OPERATORS
    answers.operators = [o for o in answers.operators if o.name not in patterns]
    return answers


def test_excel():
    answers = formula_answers(4)
    for body in answers.bodies([1, 1, 1, 2, 3, 4]):
        assert_exports_agree(answers.result(body), answers.inputs(6))


def test_no_operator_hides_an_undefined_argument():
    answers = formula_answers(5)
    apply, integer = answers.plugins.apply, answers.sorts[1]
    nothing = apply("div", Literal(1, integer), Literal(0, integer))
    undefined = [apply("str.from_int", nothing), nothing, apply("<", nothing, nothing)]
    for operator in answers.operators:
        for at, sort in [*enumerate(operator.arguments)] * 2:
            arguments = [answers.term(each, 0, []) for each in operator.arguments]
            arguments[at] = undefined[answers.sorts.index(sort)]
            inputs = answers.inputs(2)
            inputs[0][:2] = "", ""
            assert_exports_agree(answers.result(Apply(operator, tuple(arguments))), inputs)


@pytest.mark.parametrize("connective", ["and", "or", "=>"])
def test_either_side_of_a_connective_may_settle_it(connective):
    first, second = "(< (+ (div 1 x) (div 1 x)) 0)", "(< (div 1 y) 0)"
    result = answer("((x Int) (y Int)) Bool", f"({connective} {first} {second})")
    assert assert_exports_agree(result, list(product([-1, 0, 1], repeat=2))) == 6


def test_a_cell_that_is_no_longer_text_gives_an_error_wherever_it_is_read_as_text():
    answers, entries = formula_answers(6), ("02139", "1.50", "2021-02-03", "TRUE")
    for body in answers.bodies([1, 2]):
        result = in_a_table(answers.result(body), entries, *[()] * 5)
        formula = formula_of(result)
        for entry, values in zip(entries, answers.inputs(4)):
            [expected] = meaning(result, [[entry, *values[1:]]])
            found = run_formula(formula, [Entered(entry), *values[1:]])
            assert found in (expected, UNDEFINED), (body, entry, formula)


@pytest.mark.parametrize(
    ("signature", "body", "cell", "expected"),
    [
        ("((s String)) Int", "(str.to_int s)", Entered("02139"), 2139),
        ("((s String)) Int", "(str.to_int s)", 1.5, UNDEFINED),
        ("((s String)) Int", "(str.to_int s)", "1234567890123456789", UNDEFINED),
        ("((s String)) String", "(text.pad s 5)", Entered("02139"), "02139"),
        ("((s String)) String", "(text.month_name s)", Entered("03"), "March"),
        ("((s String)) String", '(ite (= 1 1) "not read" s)', 1.5, "not read"),
        ("((s String)) String", "s", None, ""),
        ("((n Int)) Int", "(+ n 1)", " +012 ", 13),
        ("((n Int)) Int", "(+ n 1)", 1.5, UNDEFINED),
        ("((n Int)) Int", "(+ n 1)", None, UNDEFINED),
        ("((n Int)) Int", "(+ n 1)", True, UNDEFINED),
        ("((n Int)) Int", "(mod (* n n) 10)", 987654321, UNDEFINED),
        ("((n Int)) Int", "(* n n)", 9876543, 9876543**2),
        ("((n Int)) String", "(str.from_code n)", 0, UNDEFINED),
        ("((n Int)) String", "(str.from_code n)", 233, "é"),
        ("((n Int)) String", "(str.from_code n)", -1, ""),
        ("((p Bool)) Bool", "(= p true)", "True", True),
        ("((p Bool)) Bool", "(not p)", 2, UNDEFINED),
    ],
)
def test_a_formula_reads_what_a_cell_determines(signature, body, cell, expected):
    pytest.importorskip("probe_strings")
    assert run_formula(formula_of(answer(signature, body)), [cell]) == expected


@pytest.mark.parametrize("operator", ["upper", "lower", "title", "capitalize"])
def test_a_formula_changes_case_as_python_does_or_not_at_all(operator):
    pytest.importorskip("probe_strings")
    result = answer("((s String)) String", f"(text.{operator} s)")
    texts = ["große STRAßE", "İlkay Ayd\u0131n", "o'NEIL-éa 3rd", "Ωμέγα"]
    assert_exports_agree(result, [[text] for text in texts])
    formula, random = formula_of(result), Random(7)
    for _ in range(40):
        text = "".join(random.choices("aB ßİıµΣςǆŉﬁ中ªა\u0301\u2167", k=3))
        assert run_formula(formula, [text]) in (result(text), UNDEFINED), text
