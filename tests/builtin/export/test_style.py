"""What exported code looks like, and what it does with awkward names, values and plugins."""

import ast
import datetime
from itertools import product

import pytest
from attrs import evolve
from exporting import answer, meaning, python_module, run_c, run_formula, run_verilog

from probe_core import ProbeError, export
from probe_core.builtin.export.exporting import find_language
from probe_core.plugin import Domain, Language
from probe_core.solution.result import Result

for plugin in ("probe_strings", "probe_bitvec", "probe_circuit"):
    pytest.importorskip(plugin)

WORD = "((x (_ BitVec 32)) (y (_ BitVec 32))) (_ BitVec 32)"
GATES = "((a Bool) (b Bool) (c Bool)) Bool"
NUMBERS = "((x Int) (y Int)) Int"
TEXT = "((s String)) String"


@pytest.mark.parametrize(
    ("signature", "body", "language", "line"),
    [
        (WORD, "(bvand x (bvsub x #x00000001))", "python", "return x & (x - 1)"),
        (WORD, "(bvand x (bvsub x #x00000001))", "c", "return x & (x - 1u);"),
        (WORD, "(bvadd x (bvmul (bvneg x) y))", "python", "return (x + -x * y) & MASK32"),
        (NUMBERS, "(- (+ x (+ y 1)) (- x y))", "python", "return x + y + 1 - (x - y)"),
        (GATES, "(or (and a b) (not c))", "verilog", "assign out = (a & b) | ~c;"),
        (GATES, "(and a b c)", "c", "return a && b && c;"),
        (TEXT, '(str.++ (str.substr s 0 3) ".")', "python", 'return s[:3] + "."'),
    ],
)
def test_code_reads_as_a_person_would_write_it(signature, body, language, line):
    assert line in map(str.strip, export(answer(signature, body), language).splitlines())


def test_a_shared_term_is_named_and_a_definition_stays_a_function():
    twice = "(define-fun twice ((n Int)) Int (+ n n)) (define-fun unused ((n Int)) Int n)"
    result = answer(NUMBERS, "(* (twice (- x y)) (- x y))", twice)
    assert export(result, "python") == (
        "def twice(n: int) -> int:\n    return n + n\n\n\n"
        "def f(x: int, y: int) -> int:\n    t1 = x - y\n    return twice(t1) * t1"
    )


def test_a_decision_tree_becomes_early_returns():
    result = answer(NUMBERS, "(ite (< x 0) (ite (< y 0) 1 2) (ite (< y 0) 3 4))")
    code, function = export(result, "python"), python_module(result)["f"]
    assert code.count("return") == 4 and code.count("y < 0") == 1
    assert [function(x, y) for x, y in product((-1, 1), repeat=2)] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "body",
    [
        "(ite (= y 0) 7 (+ (div x y) (div x y)))",
        "(choose (= y 0) 7 (div x y))",
        "(ite (and (< (div x y) 0) (distinct y 0)) 0 7)",
    ],
)
def test_nothing_undefined_is_computed_before_it_is_needed(body):
    choose = "(define-fun choose ((p Bool) (a Int) (b Int)) Int (ite p a b))"
    assert python_module(answer(NUMBERS, body, choose))["f"](5, 0) == 7


@pytest.mark.parametrize("run", [run_c, run_verilog])
def test_odd_and_reserved_names_are_replaced(run, tmp_path):
    result = answer(
        "((if Bool) (|a b| Bool) (a-b Bool) (out Bool) (t1 Bool) (|*/ é| Bool)) Bool",
        "(xor (or (reg if |a b|) out) (and (reg if |a b|) (=> a-b t1) |*/ é|))",
        "(define-fun reg ((do Bool) (int Bool)) Bool (and (xor do int) (or int (xor do int))))",
        name="|2 go|",
    )
    inputs = list(product([False, True], repeat=6))
    assert run(result, inputs, tmp_path, ["x2_go"]) == meaning(result, inputs)
    assert [python_module(result)["x2_go"](*values) for values in inputs] == meaning(result, inputs)


def test_the_users_names_give_way_to_those_that_the_code_needs():
    signature = "((len String) (str String) (substring Int)) String"
    result = answer(signature, "(str.++ (str.from_int (str.len len)) (str.substr str substring 2))")
    assert python_module(result)["f"]("abc", "wxyz", 1) == "3xy"


@pytest.mark.parametrize(
    ("literal", "text"),
    [
        ('"""); import os # {0}"', '"); import os # {0}'),
        (r'"it' + "'" + r's \u{5c}\u{a}\u{202e}"', "it's \\\n\u202e"),
        ('"' + "ab" * 200 + '"', "ab" * 200),
    ],
    ids=["quotes", "controls", "long"],
)
def test_a_literal_stays_text(literal, text):
    result = answer(TEXT, f"(str.++ s {literal})")
    formula = export(result, "excel", note=lambda _: None)
    assert python_module(result)["f"]("x") == run_formula(formula, ["x"]) == "x" + text
    assert formula.isprintable() and "ab" * 128 not in formula


def test_a_formula_defines_only_the_helpers_that_it_uses_and_says_what_it_needs():
    formula, *notes = export(answer(TEXT, '(str.++ (str.substr s 0 3) ".")'), "excel").splitlines()
    assert formula.startswith("=LET(text_in,LAMBDA(") and formula.count("LAMBDA") == 1
    assert formula.endswith(',LEFT(text_in(A2),3)&".")')
    assert {"' A2 is 's'.", "' The formula needs Microsoft 365."} < set(notes)


HOSTILE = (
    "the constant 'coding: utf-7 +AAo-raise SystemExit'",
    'the constant "*/\nsyntax error\rsyntax error\u2028\x1b[2J\\u000a" ends in \\',
    "synthesis translate_off ??/",
)


def test_doubts_are_comments_that_no_text_breaks_out_of(tmp_path):
    result = evolve(answer(GATES, "(and a (or b c))"), doubts=HOSTILE)
    for language, mark in [("python", "#"), ("c", "//"), ("verilog", "//"), ("excel", "'")]:
        code, plain = export(result, language), export(evolve(result, doubts=()), language)
        added = [line for line in code.splitlines() if line and line not in plain.splitlines()]
        assert len(added) == 3 and "the constant" in added[0]
        assert all(line.startswith(f"{mark} Doubt: ") and line.isprintable() for line in added)
    inputs, names = list(product([False, True], repeat=3)), {}
    exec(export(result, "python").encode(), names)  # as bytes, a file may name its encoding
    assert [names["f"](*values) for values in inputs] == meaning(result, inputs)
    assert run_c(result, inputs, tmp_path) == meaning(result, inputs)
    assert run_verilog(result, inputs, tmp_path) == meaning(result, inputs)


def test_a_plugins_language_gets_the_doubts_as_comments_or_else_as_notes():
    domain = Domain("languages", interface=1)

    @domain.hook
    def probe_languages():
        def write(problem, bodies):
            return f"{bodies['f']}\n"

        return {"lisp": Language(write, comment=";"), "bare": write}

    result = evolve(answer(GATES, "(not a)", plugins=[domain]), doubts=("one\ntwo",))
    assert export(result, "lisp") == "(not a)\n\n; Doubt: one\\ntwo."
    notes = []
    assert export(result, "bare", note=notes.append) == "(not a)\n"
    assert notes == ["Doubt: one\\ntwo."]
    with pytest.warns(UserWarning, match="Doubt: one"):
        export(result, "bare")


def test_a_plugin_cannot_replace_one_of_probes_languages():
    domain = Domain("a_rival", interface=1)

    @domain.hook
    def probe_languages():
        return {"python": lambda problem, bodies: "replaced"}

    assert "return not a" in export(answer(GATES, "(not a)", plugins=[domain]), "python")


def test_a_formula_reads_the_cells_that_it_is_given():
    result = answer(NUMBERS, "(ite (< x y) 0 1)")
    assert "integer_in(D7)<integer_in(B7)" in export(result, "excel", cells=["D7", "B7"])
    with pytest.raises(ProbeError, match=r"one for each parameter \(x, y\)"):
        export(result, "excel", cells=["D7"])


def test_deep_and_heavily_shared_terms_stay_small(tmp_path):
    lets = "(let ((a (xor (and a b) (or a c)))) " * 15
    shared = answer(GATES, lets + "a" + ")" * 15)
    deep = answer(GATES, "(not (and b " * 700 + "a" + "))" * 700)
    inputs = list(product([False, True], repeat=3))
    for result in (shared, deep):
        assert max(map(len, export(result, "python").splitlines())) < 100
        assert [python_module(result)["f"](*v) for v in inputs] == meaning(result, inputs)
    assert len(export(shared, "verilog")) < 1000


@pytest.mark.parametrize(
    ("signature", "body", "language", "message"),
    [
        (TEXT, "s", "c", "cannot write the sort String in c"),
        (NUMBERS, "x", "verilog", "cannot write the sort Int in verilog"),
        ("((x (_ BitVec 65))) Bool", "true", "c", "no integer type of 65 bits"),
        (TEXT, "s", "cobol", "choose from python, c, verilog, excel"),
    ],
)
def test_what_a_language_lacks_is_refused_before_any_search(signature, body, language, message):
    with pytest.raises(ProbeError, match=message):
        find_language(answer(signature, body).problem, language)


def test_a_failure_has_no_code():
    with pytest.raises(ProbeError, match="no answer to export"):
        export(Result(problem=answer(TEXT, "s").problem, status="timeout"), "python")


PLUGIN = """
import datetime as dt
from dataclasses import dataclass
from enum import Enum

from probe_core.plugin import Domain

domain = Domain("calendar", interface=1)
WEEK = 7
NAMES = {}
NAMES[0] = "week"


class Way(Enum):
    forth = 1
    back = -1


@dataclass(frozen=True)
class Span:
    days: int


domain.sort("Date", dt.date, fields=("year", "month", "day"))
domain.sort("Way", Way)
domain.sort("Span", Span)


def _days(span: Span, way: Way) -> dt.timedelta:
    return dt.timedelta(span.days * way.value)


@domain.operator("shift")
def max(day: dt.date, span: Span, way: Way) -> dt.date:
    return day + _days(span, way)


@domain.operator
def weeks(count: int) -> Span: return Span(count * WEEK + len(NAMES[0]) - 4)
"""


def test_a_plugin_with_no_rendering_is_exported_as_its_own_source(tmp_path):
    (tmp_path / "calendar_dsl.py").write_text(PLUGIN)
    result = answer(
        "((max Int)) Date",
        "(shift (shift (date 2024 2 28) (weeks max) forth) (span 1) back)",
        plugins=[tmp_path / "calendar_dsl.py"],
    )
    tree = ast.parse(export(result, "python"))
    assert "probe" not in ast.unparse(tree) and "domain" not in ast.unparse(tree)
    assert python_module(result)["f"](1) == datetime.date(2024, 3, 5)


def test_a_plugins_class_is_copied_though_no_operator_of_the_plugin_is_used(tmp_path):
    (tmp_path / "calendar_dsl.py").write_text(PLUGIN)
    result = answer("((p Bool)) Way", "(ite p forth back)", plugins=[tmp_path / "calendar_dsl.py"])
    assert "class Way(Enum):" in export(result, "python")
    assert python_module(result)["f"](False).value == -1


def _size(text):
    return len(text)


def test_a_helper_does_not_take_the_name_of_a_local_variable():
    domain = Domain("sizes", interface=1)

    @domain.operator
    def width(n: int) -> int:
        size = _size(str(n))
        return size + 1

    result = answer("((n Int)) Int", "(width n)", plugins=[domain])
    assert python_module(result)["f"](123) == 4
