"""The program of a table agrees with what `fill` writes, however a cell is spelt or held."""

import sys
import unicodedata
from random import Random
from unicodedata import normalize

import pytest
from exporting import answer, formula_of, in_a_table, python_module, run_formula
from tabling import table_of

from probe_core import fill
from probe_core.plugin import UNDEFINED

cells = pytest.importorskip("probe_strings.renderings.excel_cells")

FIRST_TWO = "((s String)) String", "(text.left s 2)"


def test_a_result_and_its_code_read_a_decomposed_accent_as_fill_does():
    name = normalize("NFD", "Émile")
    rows = [("Ada", "Ad"), ("Grace", "Gr"), ("Alan", "Al"), ("Edsger", "Ed"), (name, "")]
    result = fill(table_of(rows, 4), "result").result
    assert result(name) == python_module(result)["result"](name) == "Ém"
    assert run_formula(formula_of(result), [name]) == "Ém"


def test_an_answer_to_a_problem_counts_a_combining_mark_as_a_character():
    result, name = answer(*FIRST_TWO), "E\u0301mile"
    assert result(name) == python_module(result)["f"](name) == "E\u0301"
    assert run_formula(formula_of(result), [name]) == "E\u0301"


@pytest.mark.parametrize(
    "column",
    [
        ["Ada", "Иван", "山田 😀"],
        [normalize("NFD", text) for text in ("Nguyễn Thị", "한국", "がぎ", "a≠b")] + ["5 \u2126"],
        ["हिन्दी ज़रा", "น้ำผู้", "கொடு கா", "Ọ̀ṣẹ́", "مُحَمَّد", "❤️ é"],
    ],
    ids=["composed", "decomposed", "marks that stay"],
)
def test_a_formula_composes_what_its_table_has_and_never_gives_other_text(column):
    formula = formula_of(in_a_table(answer("((s String)) String", "s"), column))
    assert formula.isprintable()
    for text in column:
        assert run_formula(formula, [text]) == normalize("NFC", text)
    random, characters = Random(0), "".join(column) + "e\u0301\u0323\u212b"
    for _ in range(60):
        start = random.randrange(len(characters) - 2)
        text = "".join(random.choices(characters[start : start + 5], k=3))
        assert run_formula(formula, [text]) in (normalize("NFC", text), UNDEFINED), text


def test_every_character_that_composing_changes_is_known():
    for character in map(chr, range(sys.maxunicode // 4)):
        if unicodedata.combining(character) or not unicodedata.is_normalized("NFC", character):
            assert cells.may_change(character), hex(ord(character))
        elif not unicodedata.is_normalized("NFD", character):
            assert all(map(cells.may_change, normalize("NFD", character)[1:])), character


def test_a_blank_cell_of_numbers_is_undefined_only_where_it_matters():
    result = answer("((x Int) (y Int)) Bool", "(and (< 0 x) (< 0 y))")
    formula = formula_of(in_a_table(result, ["", "1"], ["0", "1"]))
    assert [run_formula(formula, [None, y]) for y in (0, 1)] == [False, UNDEFINED]
