"""Exported code is run, and must agree with the plain functions, also where they give nothing."""

from datetime import datetime, timedelta
from random import Random

import pytest
from exporting import (
    Entered,
    answer,
    assert_exports_agree,
    attempt,
    formula_of,
    in_a_table,
    run_formula,
)

from probe_core import ProbeError
from probe_core.plugin import UNDEFINED
from probe_dates import DATE_TIME, domain
from probe_dates.sort import sample, settled
from probe_dates.writing import FIELDS

pytest.importorskip("probe_strings")

LAYOUTS = [
    "%Y-%m-%d %H:%M:%S", "%a, %d %B %Y (%I.%M %p)", "%y%m%d", "%H%M", "%H:%M:%S", "%d %b", "%m/%Y",
    "%b%d-%Y", "%d%b%y %A", "%Y %m%d", "%m%d %H%M", "%I:%M", "%d.%m.%y", "%Y", "le %d, à %Hh",
]  # fmt: skip
KINDS = ["ymd", "ymdt", "t", "ym", "md", "mdt", "y", "ymt"]
MOVES = [
    "x", "(date.add_days x n)", "(date.add_months x n)", "(date.add_workdays x n)",
    "(date.add_minutes x (* 77 n))", "(date.add_seconds x (* n n n))", "(date.floor x n)",
    "(date.round x 15)", "(date.round x 7)", "(date.ceil x 360)", "(date.start_of_week x n)",
    "(date.start_of_months x n)", "(date.start_of_months x 120)", "(date.at x y)", "(date.min x y)",
    "(date.max x y)", '(date.add_days (date-time "1899-12-30 00:00") n)',
    '(date.add_minutes (ite (< n 5) x (date-time "23:30")) 90)',
]  # fmt: skip
TEXTS = [
    *(f'(date.span x y "{own}")' for own in ("%-d", "%-W w %-d d", "%-H:%M", "%-Y y %-m m", "%m")),
    '(date.span (date.at x y) (date.min x y) "%-H:%M")',
    '(date.format x "%H:%M")',
    '(date.format x "%d %H:%M")',
    '(date.format x "%Y")',
    '(date.format x "none")',
    '(date.format_in x "%A %#B" "de")',
    '(date.format_in x "%B %*OB %Ob" "ru")',
    '(date.format_in x "%^A %^B" "tr")',
    '(date.format x "%-d%{th} %-j%^{th} 1%u%{th}")',
    "(str.from_int (abs (date.days_between x y)))",
    '(ite (= (date.max x y) x) "first" "second")',
    '(ite (distinct (date.floor x 1440) (date.floor y 1440)) "two days" "one")',
]
EDGES = [
    datetime(1, 1, 1), datetime(1600, 2, 29, 12), datetime(1899, 12, 31, 23, 59, 59),
    datetime(1900, 2, 28, 6), datetime(2024, 2, 29), datetime(9999, 12, 31, 23, 50),
]  # fmt: skip


def of_text(body, layout):
    return answer("((a String)) String", f'(let ((x (date.parse a "{layout}"))) {body})')


def time(random):
    usual = sample(random).at + timedelta(seconds=random.choice((0, random.randrange(86400))))
    return random.choice(EDGES) if random.random() < 0.3 else usual


def spelt(at, layout):
    return at.strftime(layout.replace("%Y", f"{at.year:04}"))


def as_held(value):
    """A cell has a number for what Excel's calendar has, and text for the rest."""
    if value is UNDEFINED:
        return value
    if value.known == "t":
        return pytest.approx((value.at - datetime(2000, 1, 1)) / timedelta(1), abs=1e-7)
    if value.known.startswith("ymd") and value.at >= datetime(1900, 3, 1):
        return pytest.approx(serial(value.at), abs=1e-7)
    return DATE_TIME.to_cell(value)


def serial(at):
    return (at - datetime(1899, 12, 30)) / timedelta(1)


def dates_and_amounts(random, kinds):
    for kind in kinds:
        other = kind if random.random() < 0.6 else random.choice(kinds)
        amount = random.choice((0, 1, -1, 3, 7, 12, 20, -40, 400, -9000))
        yield [settled(time(random), kind), settled(time(random), other), amount]


def test_every_operator_is_tried():
    tried = " ".join([*MOVES, *TEXTS, "date.parse date.count date.read date.format_known "])
    assert [d.names[0] for d in domain.declarations if f"{d.names[0]} " not in tried] == []


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_is_read_as_strptime_reads_it(layout):
    random = Random(layout)
    texts = [spelt(time(random), layout) for _ in range(24)]
    for i, text in enumerate(texts[6:], 6):
        at, slip = random.randrange(len(text) + 1), random.choice(["", "", " ", *"0123369x"])
        texts[i] = text[:at] + slip + text[at + random.randint(0, 1) :]
    known = answer("((a String)) DateTime", f'(date.parse a "{layout}")')
    formula = formula_of(known)
    for text in [*texts, "", texts[0].upper(), texts[1] + "\n"]:
        assert run_formula(formula, [text]) == as_held(attempt(known, text)), text


@pytest.mark.parametrize("move", MOVES)
def test_moves_of_dates_whose_parts_are_known_only_when_the_formula_runs(move):
    random = Random(move)
    for kinds in (KINDS[:3], KINDS[3:6], KINDS[6:]):
        inputs = list(dates_and_amounts(random, kinds * 3))
        rows = [[DATE_TIME.to_cell(x), DATE_TIME.to_cell(y), str(n)] for x, y, n in inputs]
        result = in_a_table(
            answer("((x DateTime) (y DateTime) (n Int)) DateTime", move), *zip(*rows)
        )
        formula = formula_of(result)
        for values, row in zip(inputs, rows):
            assert run_formula(formula, row) == as_held(attempt(result, *values)), row


@pytest.mark.parametrize("body", TEXTS)
def test_texts_of_such_dates(body):
    inputs = list(dates_and_amounts(Random(body), KINDS[:5] * 2 + KINDS[:3] * 3))
    columns = [[DATE_TIME.to_cell(row[i]) for row in inputs] for i in (0, 1)]
    result = in_a_table(answer("((x DateTime) (y DateTime) (n Int)) String", body), *columns, [])
    assert assert_exports_agree(result, inputs) > 1


@pytest.mark.parametrize("move", MOVES)
def test_moves_of_dates_that_are_read_from_text(move):
    random = Random(move)
    for layout, pattern in [(LAYOUTS[0], LAYOUTS[0]), ("%H:%M", "%H:%M:%S"), ("%d %b", "%d %b")]:
        names = f'(x (date.parse a "{layout}")) (y (date.parse b "{layout}")) (n (date.count c))'
        body = f'(let ({names}) (date.format {move} "{pattern}"))'
        amounts = ["3 days", "-20", "in 20", "1.5", "2 or 3"]
        inputs = [[spelt(time(random), layout), spelt(time(random), layout), n] for n in amounts]
        assert_exports_agree(answer("((a String) (b String) (c String)) String", body), inputs)


@pytest.mark.parametrize("flag", ["", "-", "_", "^"])
def test_every_field(flag):
    pattern = "|".join(f"%{flag}{name}" for name in FIELDS if name[-1] != "N" and name != "{th}")
    random, result = Random(flag), of_text(f'(date.format x "{pattern}")', LAYOUTS[0])
    inputs = [[spelt(at, LAYOUTS[0])] for at in [*EDGES, *(time(random) for _ in range(12))]]
    assert assert_exports_agree(result, inputs) == len(inputs)


@pytest.mark.parametrize(
    ("layout", "body", "text", "expected"),
    [
        ("%Y-%m-%d", '(date.format x "%-d %B")', "2021-02-30", UNDEFINED),
        ("%Y-%m-%d", '(text.before (date.format x "%-d %B") " ")', "2021-02-30", UNDEFINED),
        ("%Y-%m-%d", '(date.format x "%a %-d %B %Y")', "1899-05-04", "Thu 4 May 1899"),
        ("%b%d-%Y", '(date.format x "%Y-%m-%d")', "Apr5-2024", "2024-04-05"),
        ("%H:%M", '(date.span (date-time "22:00") x "%-H:%M")', "06:00", "8:00"),
        ("%H:%M", '(date.format x "%I:%M %p")', "24:30", UNDEFINED),
        ("%I:%M %p", '(date.format x "%H:%M")', "9:30\u202fPM", "21:30"),
    ],
)
def test_values(layout, body, text, expected):
    result = of_text(body, layout)
    assert attempt(result, text) == expected
    assert_exports_agree(result, [[text]])


@pytest.mark.parametrize(
    ("layout", "pattern", "cell", "expected"),
    [
        ("%Y-%m-%d", "%d %b %Y", Entered("2021-02-03"), "03 Feb 2021"),
        ("%Y-%m-%d", "%d %b %Y", 44230.5, UNDEFINED),
        ("%Y-%m-%d", "%d %b %Y", 12, UNDEFINED),
        ("%Y-%m-%d", "%d %b %Y", None, UNDEFINED),
        ("%m/%d/%Y", "%d %b %Y", Entered("03/04/2019"), "04 Mar 2019"),
        ("%d/%m/%Y", "%d %b %Y", Entered("03/04/2019"), UNDEFINED),
        ("%d/%m/%Y", "%d %b %Y", serial(datetime(2019, 4, 13)), "13 Apr 2019"),
        ("%m/%d/%y", "%d %b %Y", Entered("03/04/50"), "04 Mar 2050"),
        ("%Y%m%d", "%d %b %Y", Entered("20240131"), "31 Jan 2024"),
        ("%y%m%d", "%d %b %Y", Entered("050131"), "31 Jan 2005"),
        ("%H%M", "%H:%M", Entered("0005"), "00:05"),
        ("%H:%M", "%I:%M %p", 22 / 24, "10:00 PM"),
        ("%H:%M", "%I:%M %p", 1.25, UNDEFINED),
        ("%H.%M", "%H:%M", Entered("0.30"), UNDEFINED),
        ("%d %b", "%m-%d", serial(datetime(2026, 3, 5)), "03-05"),
        ("%b %Y", "%Y-%m", serial(datetime(2020, 3, 1)), "2020-03"),
        (LAYOUTS[0], LAYOUTS[0], serial(datetime(2021, 2, 3, 16, 0, 1)), "2021-02-03 16:00:01"),
    ],
)
def test_a_cell_that_holds_a_number(layout, pattern, cell, expected):
    formula = formula_of(of_text(f'(date.format x "{pattern}")', layout))
    assert run_formula(formula, [cell]) == expected


def test_day_first_is_read_from_a_sheet_that_reads_it_so():
    formula = formula_of(of_text('(date.format x "%d %b")', "%d/%m/%Y"))
    assert run_formula(formula, [Entered("03/04/2019")], "en-GB") == "03 Apr"


def test_a_number_that_the_table_has_in_place_of_a_date_is_no_serial():
    column = ["2021-02-03", "2021", "3/4/2021"]
    formula = formula_of(in_a_table(of_text('(date.format x "%Y")', "%Y-%m-%d"), column))
    assert [run_formula(formula, [Entered(text)]) for text in column] == ["2021", *[UNDEFINED] * 2]


def test_a_parameter_is_read_from_a_serial():
    result = answer("((x DateTime) (y DateTime)) String", '(date.span x y "%-H:%M")')
    rows = [[22 / 24, 6 / 24], [45000, 45001.25], [0.25, 45000], [30, 45000], [None, 0.25]]
    formula = formula_of(result)
    assert [run_formula(formula, row) for row in rows] == ["8:00", "30:00", *[UNDEFINED] * 3]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('(date.format x "%S.%3N")', "fractions of a second"),
        ('(date.format (date-time "09:30:15.25") "%S")', "fractions of a second"),
        ('(date.format_in x "%B" "zz")', "no language 'zz'"),
        ("(date.format x a)", "must be a constant"),
        ('(date.span x x "%-m %-d")', "either months and years, or shorter units"),
    ],
)
def test_what_no_formula_does_is_refused(body, cause):
    with pytest.raises(ProbeError, match=cause):
        formula_of(of_text(body, LAYOUTS[0]))


def test_long_or_invisible_text_in_a_pattern_is_split_for_excel():
    text = "a" * 300 + "\\u{9}"
    formula = formula_of(of_text(f'(date.format x "{text}%d")', "%Y-%m-%d"))
    assert "a" * 256 not in formula and "\t" not in formula
    assert run_formula(formula, ["2024-03-09"]) == "a" * 300 + "\t09"
