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
    "cut off": lambda x, y: (x - 500, to("0.1", x - 500, ROUND_DOWN)),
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
    rows = (TASKS[name](Decimal(x).scaleb(-2), Decimal(y)) for x, y in pairs)
    filled = fills("\n".join(" | ".join(map(str, row)) for row in rows), examples=8)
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
    doubt = fill(table_of(rows, 3), "result").doubt
    assert (doubt.row, doubt.values) == (6, ("5.7", "5.6"))


def test_digits_of_a_code_stay_text():
    fills("12345678 | 1234 \n 98765432 | 9876 \n 55501234 | 5550 \n 00712345 | 0071", examples=3)


def test_unrelated_numbers_get_no_formula():
    random = Random(0)
    rows = [[random.randint(1, 999) for _ in range(4)] for _ in range(8)]
    assert fill(table_of(rows, 5), "result", timeout=1.5).data is None


def test_typed_columns():
    fills("1523 | 1,500 \n -2260 | -2,300 \n 8712 | 8,700 \n 991 | 1,000", 3, types={"a": "int"})
    fills("1.5 | 3 \n 2.25 | 4.5 \n 1/3 | 2/3", 2, types={"a": "Numeric", "result": "Numeric"})


def test_a_unit_that_no_example_has_is_not_passed_over_in_silence():
    rows = [("$1,200", "1200.00"), ("$35.5", "35.50"), ("$7", "7.00"), ("$1.5k", ""), ("$4", "")]
    assert fill(table_of(rows, 3), "result").empty == [5]
    rows = [("1.26 kg", "1.3"), ("17 kg", "17.0"), ("3.08 kg", "3.1"), ("2 lb", ""), ("4 kg", "")]
    assert fill(table_of(rows, 3), "result").unfamiliar == [5]
