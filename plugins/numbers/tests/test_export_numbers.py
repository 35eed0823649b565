"""Exported code is run, and must agree with the plain functions, also where they give nothing."""

from fractions import Fraction
from random import Random

import pytest
from exporting import (
    Entered,
    answer,
    assert_exports_agree,
    attempt,
    formula_of,
    in_a_table,
    meaning,
    python_module,
    run_formula,
)

from probe_core import ProbeError
from probe_core.plugin import UNDEFINED
from probe_numbers import domain
from probe_numbers.reading import NOTATIONS

pytest.importorskip("probe_strings")

BINARY = ["add", "subtract", "multiply", "divide", "min", "max", "mod"]
ROUNDINGS = ["round", "round_even", "floor", "ceil", "trunc"]
PATTERNS = [
    "0", "000.0", "0.##", "#.##0,0#", "# ##0.00", "$#,##0;($#,##0)", "+0,0;-0,0", "#.00",
    "#,##00000", "0.##########", "0.0;(0.000)",
]  # fmt: skip
BODIES = [
    *(f'(number.format (number.{name} x y) "0.00")' for name in BINARY),
    *(f'(number.format (number.{name} x y) "0.000")' for name in ROUNDINGS),
    *(f'(number.format (number.{name} x (numeric 0.1)) "0.00")' for name in ROUNDINGS),
    *(f'(number.format x "{pattern}")' for pattern in PATTERNS),
    '(number.format (number.floor (number.subtract (number.add x y) x) (numeric 0.01)) "0.00")',
    '(number.format (number.ceil (number.multiply (number.divide x y) y) (numeric 0.01)) "0.00")',
    '(number.format (number.divide x (number.subtract (number.add x y) (number.add y x))) "0")',
    '(number.format (number.abs (number.subtract (number.from_int 3) x)) "0.0")',
    '(number.format (number.significant x n) "0.000")',
    *(f'(number.format_significant x {n} "{own}")' for n in (2, 6) for own in ("0.#", "#.##0,0")),
    '(number.format_significant (number.divide x y) 4 "$0.#;($0.#)")',
    '(number.label (number.add x y) "=A1 < -2 <= {0} < 0.4 <= a ""b"" < 900 <= ")',
    '(ite (= (number.subtract (number.add x y) y) x) "equal" "not")',
]
READINGS = [
    '(number.format (number.parse a "NOTATION") "0.####")',
    *(f'(number.format (number.read a "NOTATION" {n}) "0.####")' for n in (1, 2, -1)),
    *(f'(number.text a "NOTATION" {n})' for n in (1, -2)),
]
RECODINGS = [
    *(f'(number.format (number.parse_base a {base}) "0")' for base in (2, 8, 16)),
    *(f'(number.format_base (number.parse a "1,234.5") {base} 4)' for base in (2, 8, 16)),
    '(number.format (number.parse_roman a) "0")',
    '(number.format_roman (number.parse a "1,234.5"))',
]
PYTHON_ONLY = [
    '(number.format_short (number.read_short a "1,234.5" 1) "0.0" "K|M")',
    '(number.ordinal (number.parse a "1,234.5"))',
    '(number.group a ",")',
    '(number.format (number.parse a "1,234.5") "0.0E+00")',
    '(number.format_significant (number.parse a "1,234.5") 2 "0.#e+00")',
    '(number.format_significant (number.divide (number.parse a "1,234.5") (numeric 7)) 15 "0.#")',
    *(
        f'(number.format (number.float_{name} (number.parse a "1,234.5") (numeric 0.1)) "0.##")'
        for name in BINARY[:4]
    ),
]
PARTS = [
    "12", "7", "0", "1,234", "0.5", "7,25", "1.234,50", "1 200", "1\u202f200", "1.5e2", "E+002",
    "-", "-", "\u2212", "$", "US$ ", " ", " ", "\xa0", "é", "k", "(", ")", "%", ".", "..",
    "|", "\n", "'", "'100",
]  # fmt: skip


def of_text(body):
    return answer("((a String)) String", body)


def test_every_operator_is_tried():
    tried = " ".join([*BODIES, *READINGS, *RECODINGS, *PYTHON_ONLY])
    assert [d.names[0] for d in domain.declarations if f"{d.names[0]} " not in tried] == []


@pytest.mark.parametrize("body", BODIES)
def test_arithmetic_and_writing(body):
    random = Random(body)

    def number(most):
        size = 10 ** random.randint(0, most)
        return Fraction(5 * random.randint(-size // 2, size), 10 ** random.randint(1, 3))

    result = answer("((x Numeric) (y Numeric) (n Int)) String", body)
    inputs = [[number(8), number(2), random.randint(0, 4)] for _ in range(12)]
    inputs += [[Fraction("0.3"), Fraction(step), 1] for step in ("0.1", "0", "-0.1")]
    assert_exports_agree(result, inputs)
    function = python_module(result)["f"]
    assert [attempt(function, *values) for values in inputs] == meaning(result, inputs)


@pytest.mark.parametrize("body", READINGS)
@pytest.mark.parametrize("notation", NOTATIONS)
def test_reading(body, notation):
    random = Random(body + notation)
    texts = ["".join(random.choices(PARTS, k=random.randint(1, 5))) for _ in range(20)]
    texts += ["", "none", "12", "(12)", "12-", "20-29", "1..5", "-$5, or -7", "1.2.3"]
    result = of_text(body.replace("NOTATION", notation))
    assert assert_exports_agree(result, [[text] for text in texts]) > 2


@pytest.mark.parametrize("body", RECODINGS)
def test_other_numerals(body):
    random = Random(body)
    parts = ["0", "1", "10", "7", "0x", "0b", "#", "f", "C", "X", "i", "V", "M", "-", ".5"]
    texts = ["".join(random.choices(parts, k=random.randint(1, 3))) for _ in range(60)]
    texts += ["", "0", "101", "0b11", "0o17", "3999", "4000", "XIV", "IIII", "mcmxc", "IC"]
    assert assert_exports_agree(of_text(body), [[text] for text in texts]) > 2


@pytest.mark.parametrize("body", PYTHON_ONLY)
def test_what_no_formula_does_is_refused(body):
    result, inputs = of_text(body), [["1234"], ["1,250k"], ["-0.25"], ["none"]]
    function = python_module(result)["f"]
    assert [attempt(function, *values) for values in inputs] == meaning(result, inputs)
    with pytest.raises(ProbeError, match=r"cannot write the operator number\.\w+ in excel"):
        formula_of(result)


@pytest.mark.parametrize(
    ("term", "text", "expected"),
    [
        ("x", "0.00499999999999", "0.00"),
        ("x", "9876543210987.65", "9876543210987.65"),
        ("x", "12345678901234567", UNDEFINED),
        ("(number.multiply x x)", "2000000000", "4000000000000000000.00"),
        ("(number.multiply x x)", "123456789.12", UNDEFINED),
        ("(number.divide x (numeric 3))", "100000000000000", UNDEFINED),
    ],
)
def test_digits_that_excel_does_not_keep_are_never_made_up(term, text, expected):
    body = f'(let ((x (number.parse a "1,234.5"))) (number.format {term} "0.00"))'
    assert run_formula(formula_of(of_text(body)), [text]) == expected


@pytest.mark.parametrize("reader", ['number.parse a "{}"', 'number.read a "{}" 1'])
@pytest.mark.parametrize(
    ("notation", "region", "determined", "lost"),
    [
        ("1,234.5", "en", ["1.50", "02139", "-$1,200.50", "1e3"], ["TRUE"]),
        ("1,234.5", "en", ["15%", "7.5%", "-29%"], ["4"]),
        ("1,234.5", "en", ["15", "7.5"], ["29%", "2021-02-03"]),
        ("1.234,5", "de", ["1.200", "1,50"], []),
        ("1.234,5", "en", [], ["1.200", "1,500"]),
        ("1.234,5", "en", ["12", "007"], []),
    ],
)
def test_cells_that_the_sheet_made_numbers_of(reader, notation, region, determined, lost):
    body = f'(number.format ({reader.format(notation)}) "#,##0.00")'
    result = in_a_table(of_text(body), determined + lost)
    formula = formula_of(result)
    for text in determined:
        assert run_formula(formula, [Entered(text)], region) == result(text), text
    for text in lost:
        assert run_formula(formula, [Entered(text)], region) is UNDEFINED, text


def test_a_numeric_is_read_from_a_number_or_from_its_text():
    formula = formula_of(answer("((x Numeric)) Numeric", "(number.multiply x (numeric 4))"))
    cells = [1.5, " -1.5 ", "1/8", "1/0", "1,5", None, True]
    assert [run_formula(formula, [cell]) for cell in cells] == [6, -6, 0.5, *[UNDEFINED] * 4]
