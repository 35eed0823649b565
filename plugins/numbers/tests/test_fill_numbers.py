"""Columns of numbers. Steps, factors and patterns are such that no list would have them."""

from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from random import Random

import pytest
from tabling import fills, table_of

from probe_core import fill

pytest.importorskip("probe_strings")


def to(step, number, mode=ROUND_HALF_UP):
    return (number / Decimal(step)).quantize(1, mode) * Decimal(step) + 0


def band(number, step, mode, low, high):
    return to(step, number, mode) + low, to(step, number, mode) + high


def european(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


TASKS = {
    "places": lambda x, y: (x, to("0.1", x)),
    "cut off": lambda x, y: (x - 700, to("0.1", x - 700, ROUND_DOWN)),
    "odd step": lambda x, y: (x, to("7", x)),
    "up": lambda x, y: (x, to("0.25", x, ROUND_CEILING)),
    "significant": lambda x, y: (x * y, f"{Context(3, ROUND_HALF_UP).plus(x * y).normalize():f}"),
    "no leading zero": lambda x, y: (x / 1000, str(to("0.001", x / 1000)).lstrip("0")),
    "padded": lambda x, y: (x / 10, f"{to('0.01', x / 10):07}"),
    "band": lambda x, y: (f"age {y}", "{}-{}".format(*band(y, 15, ROUND_FLOOR, 0, 14))),
    "band from one": lambda x, y: (y, "{} to {}".format(*band(y, 5, ROUND_CEILING, -4, 0))),
    "price": lambda x, y: (f"${x}", f"${to(10, x, ROUND_CEILING) - Decimal('0.01')}"),
    "decimal comma": lambda x, y: (f"{european(x * 100)} EUR", f"${to(1, x * 100):,}"),
    "to decimal comma": lambda x, y: (x * 10, f"{european(to('0.1', x * 10))} €"),
    "accounting": lambda x, y: (x - 500, f"({500 - x})" if x < 500 else x - 500),
    "percent": lambda x, y: (x / 1000, f"{to('0.1', x / 10)}%"),
    "factor": lambda x, y: (x, to("0.01", x * Decimal("1.077"))),
    "Celsius": lambda x, y: (f"{y}°F", f"{to('0.1', (y - 32) * 5 / 9)}°C"),
    "total": lambda x, y: (y, f"${x}", f"${x * y:,}"),
    "discount": lambda x, y: (x, f"{y}%", to("0.01", x * (1 - y / 100))),
    "mean": lambda x, y: (y, x, x * 7 % 100, to("0.1", (y + x + x * 7 % 100) / 3)),
    "in a sentence": lambda x, y: [f"B{'o' * int(y % 4)}b ran {n} km" for n in (x, to(1, x))],
    "with text": lambda x, y: (f"item {y}", x, f"ITEM {y}: {to(5, x)}"),
    "short": lambda x, y: (to(1, x * 1000 ** (y % 2 + 1)), f"{to('0.1', x)}{'KM'[int(y % 2)]}"),
}  # fmt: skip


@pytest.mark.parametrize("name", TASKS)
def test_a_column_is_filled(name):
    random = Random(3)
    pairs = [(random.randint(100, 99999), random.randint(1, 99)) for _ in range(40)]
    pairs.insert(0, (21004, 50))  # it shows that a zero at the end is written
    rows = (TASKS[name](Decimal(x).scaleb(-2), Decimal(y)) for x, y in pairs)
    filled = fills("\n".join(" | ".join(map(str, row)) for row in rows), examples=9)
    assert not filled.result.doubts


def test_a_cell_that_is_no_number_is_left_empty():
    good = "\n".join(f"{n}.26 | {n}.3" for n in range(3, 100, 7))
    filled = fills(f"{good}\n n/a |\n #DIV/0! |\n 1.2.3 |")
    assert filled.empty == [16, 17, 18]


def test_the_column_settles_what_a_comma_is():
    rows = [("1,250", "1"), ("17,400", "17"), ("3,900", "4"), ("2,5", "")]
    assert fill(table_of(rows, 3), "result").values == {5: "3"}


def test_roundings_that_the_examples_do_not_tell_apart_are_a_doubt():
    rows = [("1.12", "1.1"), ("23.44", "23.4"), ("7.31", "7.3"), ("4.21", ""), ("5.68", "")]
    filled = fill(table_of(rows, 3), "result")
    assert (filled.values, filled.doubt.row, filled.doubt.values) == ({5: "4.2"}, 6, ("5.7", "5.6"))
    fills("12.31 | 12 \n 7.04 | 7 \n 150.42 | 150 \n 3.18 | 3 \n 9.86 | \n 4.2 | 4")


def test_digits_of_a_code_stay_text():
    fills("12345678 | 1234 \n 98765432 | 9876 \n 55501234 | 5550 \n 00712345 | 0071", examples=3)


def test_unrelated_numbers_get_no_formula():
    random = Random(0)
    rows = [[random.randint(1, 999) for _ in range(4)] for _ in range(8)]
    assert fill(table_of(rows, 5), "result", timeout=1.5).data is None


def test_typed_columns():
    fills("1523 | 1,500 \n -2260 | -2,300 \n 8772 | 8,800 \n 991 | 1,000", 3, types={"a": "int"})
    fills("1.5 | 3 \n 2.25 | 4.5 \n 1/3 | 2/3", 2, types={"a": "Numeric", "result": "Numeric"})


def test_a_unit_that_no_example_has_is_not_passed_over_in_silence():
    rows = [("$1,200", "1200.00"), ("$35.5", "35.50"), ("$7", "7.00"), ("$1.5k", ""), ("$4", "")]
    assert fill(table_of(rows, 3), "result").empty == [5]
    rows = [("1.26 kg", "1.3"), ("17 kg", "17.0"), ("3.08 kg", "3.1"), ("2 lb", ""), ("4 kg", "")]
    assert fill(table_of(rows, 3), "result").unfamiliar == [5]


@pytest.mark.parametrize(
    "table",
    [
        "3 km | 3000 \n 2.5km | 2500 \n 14 KM | 14000 \n 0.75 km | 750 \n 4 mi | \n 6 km | 6000",
        "$1.50 | 150 \n $22 | 2200 \n $0.35 | 35 \n $7.25 | 725 \n €4 | \n $6 | 600",
        "2 hours | 120 \n 1 hour | 60 \n 0.5 hrs | 30 \n 7 h | 420 \n 15 min | \n 3 hrs | 180",
        "h 17 w 7 | 70 \n h 15 w 6.5 | 65 \n h 2 w 12 | 120 \n h 9 w 3 | 30 \n w 5 h 8 |",
        """
        paid 12.5 for lunch     | 12.50
        taxi was 30             | 30.00
        about 7.25 in coins     | 7.25
        spent 3.1 on coffee     | 3.10
        lost 1.5k at cards      |
        gave Bob 14.5 yesterday | 14.50
        """,
    ],
    ids=["unit", "currency", "spellings of a unit", "label", "free note"],
)
def test_a_number_in_another_setting_is_left_empty(table):
    assert fills(table).unfamiliar == [6]


def test_units_that_the_examples_treat_alike_are_passed_over():
    fills("3 cups | 6 \n 12 eggs | 24 \n 7 lemons | 14 \n 41 nuts | 82 \n 5 pears | 10")


def test_a_row_of_totals_is_no_item():
    fills("""
        Pens  | 3  | 1.50  | 4.50
        Ink   | 2  | 12.25 | 24.50
        Paper | 10 | 4.10  | 41.00
        Clips | 7  | 0.35  | 2.45
        Glue  | 5  | 1.95  | 9.75
        Total | 27 | 20.15 |
    """)


def test_the_table_settles_what_a_point_is_or_else_the_cell_is_left_empty():
    fills("4 | 1,25 | 5,00 \n 30 | 2,10 | 63,00 \n 7 | 0,99 | 6,93 \n 2.500 | 0,10 | 250,00", 3)
    filled = fills("12 | 24 \n 350 | 700 \n 7 | 14 \n 41 | 82 \n 2.500 | \n 15 | 30")
    assert set(filled.doubt.values) == {"5", "5000"}


def test_an_exponent_may_have_three_digits():
    fills("""
        at 2.5E+02 rpm  | 250
        at 1.25E+03 rpm | 1250
        at 7.0E+01 rpm  | 70
        at 3.5E+04 rpm  | 35000
        at 4.5E+003 rpm | 4500
    """)


@pytest.mark.parametrize("layout", ["({}) {}-{}", "{}{}{}"])
def test_digits_that_the_examples_share_by_chance_are_no_constant(layout):
    numbers = ["202 555 0114", "312 555 0190", "718 555 0127", "503 555 0163", "808 222 7109"]
    fills("\n".join(f"{layout.format(*each.split())} | 1 {each}" for each in numbers))


def test_thousands_are_marked_only_where_the_table_suggests_it():
    fills("3 | 1.50 | 4.50 \n 2 | 12.26 | 24.52 \n 7 | 0.35 | 2.45 \n 90 | 21.44 | 1929.60", 3)
    fills("3 | $1.50 | $4.50 \n 2 | $12.26 | $24.52 \n 7 | $0.35 | $2.45 \n 90 | $21.44 |", 3)


def test_leading_zeros_that_no_example_has_are_not_dropped():
    filled = fills("""
        K142644370 | 142 644 370
        K907311265 | 907 311 265
        K558120934 | 558 120 934
        K370089412 | 370 089 412
        K042644370 |
    """)
    assert filled.unfamiliar == [6]


def test_a_fraction_among_whole_numbers_is_not_rounded_away():
    fills("7 | 0007 \n 12 | 0012 \n 345 | 0345 \n 81 | 0081 \n 1.5 | \n 9 | 0009")


def test_one_example_settles_no_constant():
    assert fill(b"a,result\n5,10\n7,\n8,\n", "result").values == {}


AMOUNTS = [7, 46, 913, 2, 385, 19, 64, 150, 5, 271]


@pytest.mark.parametrize(
    ("factor", "form"),
    [(1.609344, ".6g"), (1 / 2.54, "#.5g"), (1 / 1024, ".4g"), (0.3048, ".3e"), (9463.53, ".6g")],
)
def test_a_factor_to_significant_digits(factor, form):
    rows = [(f"{x} units", format(x * factor, form)) for x in AMOUNTS]
    values = fill(table_of(rows, 6), "result").values
    assert len(values) >= 2 and all(text == rows[row - 2][1] for row, text in values.items())


@pytest.mark.parametrize("form", [".6g", ".2f", ".0f"])
def test_a_digit_that_depends_on_what_the_examples_leave_open_is_not_written(form):
    random, written = Random(form), 0
    for _ in range(8):
        factor = random.uniform(1, 30)
        rows = [(x, format(x * factor, form)) for x in random.sample(range(1, 2000), 24)]
        values = fill(table_of(rows, 14), "result").values
        assert [text for row, text in values.items() if text != rows[row - 2][1]] == []
        written += len(values)
    assert written > 50


def test_a_factor_that_is_too_short_for_an_accident_holds_for_any_number():
    fills("17.35 | 20.65 \n 240.10 | 285.72 \n 9.16 | 10.90 \n 98765.43 | 117530.86", examples=3)
    filled = fills("3 | 6.61 \n 10 | 22.05 \n 5 | 11.02 \n 900 | \n 2 | 4.41", examples=3)
    assert filled.doubt.row == 5
    fills("1 | 1.60934 \n 10 | 16.0934 \n 100 | 160.934 \n 2 | \n 1000 | 1609.34", examples=3)


def test_zeros_and_exponents_that_no_example_shows_are_left_open():
    rows = "7 | 3.17515 \n 46 | 20.8652 \n 913 | 414.130 \n 2 | 0.907185 \n"
    fills(rows + "54 | 24.4940 \n 3000000 |")
    filled = fills(rows.replace("913 | 414.130", "914 | 414.583") + "54 |")
    assert set(filled.doubt.values) == {"24.494", "24.4940"}


@pytest.mark.parametrize(
    "table",
    [
        "3 | 12.5 | 37.5 \n 2 | 1.234 | 2.468 \n 4 | 7 | 28 \n 8 | 12.125 | 97",
        "10 | 11.9 \n 19.99 | 23.79 \n 100 | 119 \n 12.125 | 14.43",
        "1 | 3 | 0.333333333333333 \n 10 | 4 | 2.5 \n 100 | 7 | 14.2857142857143"
        "\n 2 | 1300 | 0.00153846153846154",
        "10 | 11.9 \n 30 | 35.7 \n 50 | 59.5 \n 7 |",
        "19.99 | 23.79 \n 7.5 | 8.93 \n 41 | 48.79 \n 10 |",
    ],
    ids=["product", "to cents", "ratio", "no example is rounded", "none ends in a zero"],
)
def test_numbers_as_a_workbook_gives_them(table):
    fills(table, examples=3)


def test_fifteen_digits_are_those_of_floats():
    random = Random(0)
    pairs = [(random.randint(1, 99999) / 100, random.randint(2, 90)) for _ in range(200)]
    fills("\n".join(f"{a:g} | {b} | {a / b:.15g}" for a, b in pairs), examples=60)


@pytest.mark.parametrize(
    "table",
    [
        "1:02:03 | 3723 \n 0:45:10 | 2710 \n 13:20:59 | 48059 \n 2:00:07 | 7207 \n -1:30:00 |",
        "5'11 | 180.34 \n 6'4 | 193.04 \n 4'9 | 144.78 \n 5'2 | 157.48",
        "71 | 5 ft 11 in \n 26 | 2 ft 2 in \n 100 | 8 ft 4 in \n 35 | 2 ft 11 in \n -5 |",
        "41.4034 | 41d 24m 12s \n 2.1742 | 2d 10m 27s \n 77.9051 | 77d 54m 18s"
        "\n 9.9999 | 10d 0m 0s",
        "7.25 | 7:15 \n 0.5 | 0:30 \n 12.75 | 12:45 \n 9 | 9:00",
        "#1E90FF | 30, 144, 255 \n #8B4513 | 139, 69, 19 \n #2e8b57 | 46, 139, 87"
        "\n #00FA9A | 0, 250, 154 \n teal |",
    ],
    ids=["to seconds", "from feet", "to feet", "to degrees", "to minutes", "colour"],
)
def test_a_quantity_in_several_units(table):
    fills(table, examples=3)


@pytest.mark.parametrize(
    "table",
    [
        "171 | 0xab \n 3054 | 0xbee \n 9 | 0x9 \n 4095 | 0xfff \n -3 | \n 2.5 |",
        "5 | 00000101 \n 200 | 11001000 \n 77 | 01001101 \n 0 | 00000000",
        "1101 | 13 \n 100110 | 38 \n 11 | 3 \n 11111111 | 255 \n 102 |",
        "14 | XIV \n 1988 | MCMLXXXVIII \n 40 | XL \n 2409 | MMCDIX \n 0 |",
        "XIV | 14 \n MCMLXXXVIII | 1988 \n XL | 40 \n MMCDIX | 2409 \n MILD |",
    ],
    ids=["to hexadecimal", "to binary", "from binary", "to Roman", "from Roman"],
)
def test_other_numerals(table):
    fills(table, examples=3)
