"""A label for each range of a number."""

from fractions import Fraction

import pytest
from exporting import python_module, run_formula
from tabling import fills, rows_in, table_of

from probe_core import export, fill
from probe_numbers.ranges import label

pytest.importorskip("probe_strings")

WINDS = "4 | calm \n 41 | fresh \n 88 | gale \n 11 | calm \n 23 | fresh \n 70 | gale \n"


def test_a_bound_belongs_to_the_range_above_it():
    labels = [label(Fraction(n), "< 5 < 5 <= 5-9 < 9.5 <= ") for n in ("4.99", "5", "9.5")]
    assert labels == ["< 5", "5-9", ""]
    for scale in ("low", "a < 5 <= b < 2 <= c", "a < 1e999999999 <= b"):
        with pytest.raises(ValueError, match="rising bounds"):
            label(Fraction(1), scale)


def test_a_number_is_settled_between_examples_of_one_label():
    filled = fills(WINDS + "7.5 | calm \n 30 | fresh \n 75 | gale \n 15 | \n 120 | \n 1 |", 6)
    assert "calm < 20 <= fresh < 60 <= gale" in str(filled.result.body)
    assert (filled.empty, filled.doubt.row) == ([11, 12, 13], 11)
    formula = export(filled.result, "excel", note=lambda _: None)
    assert python_module(filled.result)["result"]("75") == run_formula(formula, ["75"]) == "gale"


def test_many_examples_open_the_ends_and_narrow_the_gaps():
    marks = [*range(20, 100, 4), 49, 50]
    rows = [f"{n}% | {'resit' if n < 50 else 'through'}" for n in (*marks, 100, 3, 51)]
    fills("\n".join([*rows, "49.5% |", "999% |", "-1% |"]), examples=len(marks))


@pytest.mark.parametrize(
    "table",
    [
        """
        Pine St  | $15.00    | Pine St: small
        Elm      | $250.00   | Elm: very large
        Oak Lane | $3.50     | Oak Lane: small
        Ash      | $1,200.00 | Ash: very large
        Yew      | $40.00    | Yew: usual
        Fir      | $75.00    | Fir: usual
        Box      | $9.00     | Box: small
        Bay Road | $500.00   | Bay Road: very large
        Lime     | €50.00    |
        """,
        """
        0.5 kg | 4.90 \n 1.8 kg | 4.90 \n 2.5 kg | 6.90 \n 4.9 kg | 6.90 \n 7 kg | 12.00
        19 kg | 12.00 \n 1 kg | 4.90 \n 3 kg | 6.90 \n 6 kg |
        """,
        """
        -5.20 | out \n 12.00 | in \n -130.00 | out \n 7.75 | in \n 90.10 | in \n -8.00 | out
        41.00 | in \n -0.01 | out \n 5000.00 | in \n 0.00 |
        """,
        """
        100 | 120.5 | over \n 300 | 250 | within \n 50 | 73 | over \n 900 | 880 | within
        400 | 410 | over \n 25 | 10 | within \n 70 | 70 | within \n 5 | 900 | over
        44 | 43 | within \n 8 | 8 | within
        """,
    ],
    ids=["in a longer text", "numbers as labels", "sign", "the larger of two"],
)
def test_kinds_of_label(table):
    fills(table, examples=7)


def test_times_of_day_and_weekdays():
    pytest.importorskip("probe_dates")
    days = [1, 9, 17, 25, 5, 13, 21, 27, 30, 20, 7]  # 1 January 2024 was a Monday
    rows = (f"2024-01-{day:02} | {'off' if day % 7 in (6, 0) else 'work'}" for day in days)
    fills("\n".join(rows), examples=8)
    fills("""
        6:30 AM | early \n 11:45 AM | early \n 1:10 PM | middle \n 4:50 PM | middle
        7:00 PM | late \n 10:15 PM | late \n 9:00 AM | early \n 9:00 PM | late \n 12:15 PM |
    """, examples=6)  # fmt: skip


def test_two_numbers_that_sort_the_labels_must_agree():
    fills("""
        3 | 150 | S \n 5 | 161 | S \n 8 | 155 | S \n 6 | 158 | S \n 21 | 180 | L \n 30 | 195 | L
        26 | 187 | L \n 24 | 191 | L \n 4 | 152 | S \n 4 | 190 | \n 25 | 170 |
    """, examples=8)  # fmt: skip


@pytest.mark.parametrize(
    "table",
    [
        "1 | ox \n 20 | emu \n 30 | gnu \n 45 | yak \n 60 | elk",
        "Al | 31 | him \n Bea | 52 | her \n Cy | 24 | him \n Di | 47 | her \n Ed | 38 | him",
        "2 | even \n 8 | even \n 13 | odd \n 21 | odd \n 4 | even \n 17 | odd",
        """
        1040 | Al | red \n 1047 | Bo | red \n 1055 | Cy | red \n 1061 | Di | red
        1070 | Ed | tan \n 1084 | Flo | tan \n 1099 | Gil | tan \n 1103 | Hu | tan
        """,
        """
        oak | 10 | hard \n fir | 70 | soft \n ash | 20 | hard \n oak | 15 | hard
        fir | 90 | soft \n yew | 80 | soft \n ash | 31 | hard \n yew | 66 | soft
        """,
        "200 | 2xx \n 204 | 2xx \n 404 | 4xx \n 403 | 4xx \n 500 | 5xx \n 503 | 5xx",
    ],
    ids=["a label each", "too few", "parity", "identifier", "key", "copied"],
)
def test_ranges_are_not_learned_where_they_may_be_chance(table):
    rows = rows_in(table)
    result = fill(table_of([*rows, rows[0]], len(rows)), "result", timeout=0.4).result
    assert "number.label" not in str(result.bodies)
