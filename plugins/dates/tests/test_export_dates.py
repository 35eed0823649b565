"""Exported code is run, and must agree with the plain functions on every operator."""

from random import Random

import pytest
from exporting import answer, attempt, meaning, python_module, run_formula

from probe_core import export
from probe_core.plugin import UNDEFINED
from probe_dates import domain
from probe_dates.sort import sample
from probe_dates.writing import FIELDS

pytest.importorskip("probe_strings")

LAYOUTS = ["%Y-%m-%d %H:%M:%S", "%a, %d %B %Y (%I.%M %p)", "%y%m%d", "%H:%M:%S", "%d %b"]
PATTERN = "%d %m %Y %H:%M:%S"

MOVES = [
    "x", "(date.add_days x n)", "(date.add_months x n)", "(date.add_workdays x n)",
    "(date.add_minutes x (* 77 n))", "(date.add_seconds x n)", "(date.floor x 20)",
    "(date.round x 15)", "(date.ceil x 360)", "(date.start_of_week x 7)",
    "(date.start_of_months x 3)", "(date.start_of_months x 120)", "(date.at x y)", "(date.min x y)",
    "(date.max x y)", '(date.add_days (date-time "1899-12-30 00:00") (+ 40000 n))',
]  # fmt: skip
BODIES = [
    *(f'(date.format {move} "{own}")' for move in MOVES for own in (PATTERN, "%H:%M:%S")),
    *(
        f'(date.format x "%{name}|%-{name}|%_{name}|%^{name}")'
        for name in FIELDS
        if name[-1] != "N" and name != "{th}"
    ),
    *(f'(date.span x y "{own}")' for own in ("%-d", "%-W w %-d d", "%-H:%M", "%-Y y %-m m", "%-m")),
    '(date.format_in x "%A %#B" "de")',
    '(date.format x "%-d%{th} %-j%^{th}")',
    "(str.from_int (abs (date.days_between x y)))",
]


def test_every_operator_is_tried():
    tried = " ".join([*BODIES, "date.parse date.count date.read date.format_known "])
    assert [d.names[0] for d in domain.declarations if f"{d.names[0]} " not in tried] == []


@pytest.mark.parametrize("body", BODIES)
def test_python_and_excel(body):
    random, defined = Random(0), 0
    for layout in LAYOUTS:
        names = f'(x (date.parse a "{layout}")) (y (date.parse b "{layout}")) (n (date.count c))'
        result = answer("((a String) (b String) (c String)) String", f"(let ({names}) {body})")
        function, formula = python_module(result)["f"], export(result, "excel", note=lambda _: None)
        inputs = [
            [*(sample(random).at.strftime(layout) for _ in "ab"), f"{random.randint(-20, 20)} days"]
            for _ in range(6)
        ]
        for values, expected in zip(inputs, meaning(result, inputs)):
            assert attempt(function, *values) == expected
            if expected is not UNDEFINED:
                assert run_formula(formula, values) == expected, (values, formula)
                defined += 1
    assert defined >= 6


def test_long_or_invisible_text_in_a_pattern_is_split_for_excel():
    text = "a" * 300 + "\\u{9}"
    result = answer("((a String)) String", f'(date.format (date.parse a "%Y-%m-%d") "{text}%d")')
    formula = export(result, "excel", note=lambda _: None)
    assert "a" * 256 not in formula and "\t" not in formula
    assert run_formula(formula, ["2024-03-09"]) == "a" * 300 + "\t09"
