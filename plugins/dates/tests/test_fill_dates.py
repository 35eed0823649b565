"""Columns of dates and times. In each table the first four rows are the examples."""

from calendar import monthrange
from datetime import datetime, timedelta
from random import Random

import pytest
from exporting import python_module, run_formula
from tabling import fills, table_of

from probe_core import ProbeError, export, fill

pytest.importorskip("probe_strings")


def slot(time, minutes):
    return time - timedelta(minutes=(60 * time.hour + time.minute) % minutes, seconds=time.second)


def hours(time):
    return f"{(time.hour + 11) % 12 + 1}{time:%p}"


def monday(time):
    return time - timedelta(time.weekday())


TASKS = {
    "names": ("%Y-%m-%d", lambda t: f"{t:%A}, {t.day} {t:%B %Y}"),
    "capitals": ("%m/%d/%Y", lambda t: f"{t:%d%b%y}".upper()),
    "quarter": ("%d %b %Y", lambda t: f"Q{(t.month + 2) // 3} '{t:%y}"),
    "ordinal": ("%d %m %Y", lambda t: f"{['1st', '2nd', '3rd', '4th'][(t.month - 1) // 3]} qtr"),
    "full hours": ("%H:%M", lambda t: f"{slot(t, 30):%I:%M%p}".replace(":00", "")),
    "week": ("%B %d, %Y", lambda t: f"{t:%G-W%V}"),
    "twelve hours": ("%H:%M:%S", lambda t: f"{(t.hour + 11) % 12 + 1}:{t:%M %p}"),
    "without marks": ("%H%M", lambda t: f"{t:%I.%M%p}".lower()),
    "slot": ("%H:%M", lambda t: f"{slot(t, 40):%H:%M} to {slot(t, 40) + timedelta(0, 2340):%H:%M}"),
    "hours": ("%I:%M %p", lambda t: f"{hours(t)}-{hours(t + timedelta(0, 3600))}"),
    "nearest": ("%H:%M:%S", lambda t: f"{slot(t + timedelta(0, 450), 15):%H:%M}"),
    "time zone": ("%Y-%m-%d %H:%M", lambda t: f"{t + timedelta(0, 20700):%d.%m.%Y %H:%M}"),
    "to the second": ("%d.%m.%Y %H:%M:%S", lambda t: f"{t - timedelta(0, 10800):%d.%m.%Y %X}"),
    "over a day": ("%Y-%m-%dT%H:%M:%SZ", lambda t: f"{t + timedelta(0, 180000):%Y-%m-%dT%XZ}"),
    "seconds later": ("%I:%M:%S %p", lambda t: f"{t + timedelta(0, 46845):%I.%M.%S %p}"),
    "days later": ("%d/%m/%Y", lambda t: f"{t + timedelta(45):%Y-%m-%d}"),
    "whole week": ("%Y-%m-%d", lambda t: f"{monday(t):%d %b} - {monday(t) + timedelta(6):%d %b}"),
    "days alone": ("%Y-%m-%d", lambda t: f"Mon {monday(t):%d} - {monday(t) + timedelta(6):%a %d}"),
    "month's end": ("%Y%m%d", lambda t: f"{t:%Y/%m}/{monthrange(t.year, t.month)[1]}"),
    "decade": ("%b %d %Y", lambda t: f"{t.year // 10}0s"),
}  # fmt: skip


def times(count, seed=0):
    random = Random(seed)
    seconds = (random.randrange(45 * 365 * 86400) for _ in range(count))
    return [datetime(1980, 1, 1) + timedelta(seconds=each) for each in seconds]


@pytest.mark.parametrize("name", TASKS)
def test_a_column_is_filled_and_its_program_exported(name):
    layout, result = TASKS[name]
    rows = [(time.strftime(layout), result(time)) for time in times(30)]
    filled = fills("\n".join(map(" | ".join, rows)), examples=8)
    assert not filled.result.doubts
    function = python_module(filled.result)["result"]
    formula = export(filled.result, "excel", note=lambda _: None)
    for cell, expected in rows:
        assert function(cell) == run_formula(formula, [cell]) == expected, formula


def test_several_spellings_inside_longer_text():
    filled = fills("""
        paid 3 Feb 2019 by card       | 2019-02-03
        due on March 14th, 2020       | 2020-03-14
        12/25/2021                    | 2021-12-25
        ref 77, sent 2018/7/4         | 2018-07-04
        Friday, 1 May 2020            | 2020-05-01
        am 9.10.2017 bezahlt          | 2017-10-09
        6/7/2016                      | 2016-06-07
        30 February 2020              |
        not yet                       |
        20.11.2015                    | 2015-11-20
        1-Apr-99                      | 1999-04-01
        Oct 5 2001                    | 2001-10-05
        5 Oct 2002                    | 2002-10-05
        6 Oct 2002                    | 2002-10-06
        7 Oct 2002                    | 2002-10-07
    """)
    assert (filled.empty, filled.doubt) == ([9, 10], None)
    assert python_module(filled.result)["result"]("le 2 juin 2003") == "2003-06-02"
    with pytest.raises(ProbeError, match=r"operator date\.read in excel"):
        export(filled.result, "excel")


def test_parts_that_a_date_lacks_are_left_out_where_the_examples_show_that():
    filled = fills("""
        3 Feb 2011 | Feb 3, 2011
        March 1987 | Mar 1987
        12/25/1999 | Dec 25, 1999
        2001-04-05 | Apr 5, 2001
        4 July     | Jul 4
        05/1966    | May 1966
        1966       | 1966
        noon       |
    """)
    assert python_module(filled.result)["result"]("June 9th") == "Jun 9"


def test_day_first_is_settled_by_any_row_or_else_is_a_doubt():
    rows = [("01/01/2020", "1 Jan 2020"), ("05/05/2021", "5 May 2021"), ("03/04/2019", "")]
    doubt = fill(table_of(rows, 2), "result").doubt
    assert (doubt.row, set(doubt.values)) == (4, {"3 Apr 2019", "4 Mar 2019"})
    for cell, expected in [("25/12/2019", "3 Apr 2019"), ("12/25/2019", "4 Mar 2019")]:
        filled = fill(table_of([*rows, (cell, "")], 2), "result")
        assert (filled.values, filled.doubt) == ({4: expected, 5: "25 Dec 2019"}, None)


@pytest.mark.parametrize(
    ("examples", "others", "values"),
    [
        (
            [("2021-05-03", "3 May 2021"), ("2020-06-14", "14 Jun 2020")],
            ["03/04/2019", "25/12/2019", "12/25/2019"],
            ("4 Mar 2019", "3 Apr 2019"),
        ),
        (
            [("14/05/24", "Tue 2024"), ("25/12/27", "Sat 2027")],
            ["15/06/31", "01/02/29"],
            ("Sun 2031", "Mon 1931"),
        ),
        (
            [("2021-05-03T10:00:00+00:00", "10:00 AM"), ("2021-11-16T14:15:00+00:00", "2:15 PM")],
            ["2021-05-03T16:30:00+02:00"],
            ("4:30 PM", "2:30 PM"),
        ),
    ],
    ids=["orders in conflict", "century", "offset"],
)
def test_what_the_table_leaves_open_is_a_doubt(examples, others, values):
    filled = fill(table_of([*examples, *((cell, "") for cell in others)], 2), "result")
    assert (filled.doubt.row, filled.doubt.values[:2], filled.empty) == (4, values, [4])


def test_a_date_that_cannot_be_is_not_rearranged_as_text():
    filled = fills("""
        13/01/2020 | 2020-01-13
        02/03/2021 | 2021-03-02
        28/11/1999 | 1999-11-28
        15/06/2005 | 2005-06-15
        31/02/2020 |
        12/31/2020 |
        01/12/2020 | 2020-12-01
    """)
    assert filled.empty == [6, 7]


def test_what_only_looks_like_dates_in_the_examples_is_text():
    fills("""
        10-11-12 | 12/10
        03-04-19 | 19/03
        07-01-22 | 22/07
        12-12-30 | 30/12
        45-67-89 | 89/45
        99-50-01 | 01/99
        01-02-03 | 03/01
    """)


@pytest.mark.parametrize(
    "table",
    [
        """
        ann lee  | 2020-03-14 | Ann Lee (Mar 2020)
        bo marsh | 2019-11-02 | Bo Marsh (Nov 2019)
        cy ng    | 2021-05-30 | Cy Ng (May 2021)
        di fox   | 1998-01-09 | Di Fox (Jan 1998)
        ed roy   | 2003-08-21 | Ed Roy (Aug 2003)
        """,
        """
        14 Mar 2020 | 2020-04-01 | 18 nights
        2 Nov 2019  | 2019-11-03 | 1 nights
        30 Dec 2021 | 2022-02-10 | 42 nights
        9 Jan 1998  | 1998-01-16 | 7 nights
        27 Feb 2004 | 2004-03-02 | 4 nights
        """,
        """
        09:00 | 17:30 | 8:30
        22:15 | 06:00 | 7:45
        08:05 | 08:10 | 0:05
        07:40 | 19:00 | 11:20
        23:59 | 00:01 | 0:02
        """,
        """
        2020-03-14 | 30 | 13 April
        2019-11-02 | 7  | 9 November
        2021-12-30 | 14 | 13 January
        1998-01-09 | 60 | 10 March
        2004-02-27 | 3  | 1 March
        """,
        """
        2020-03-14 | 14. März 2020
        2019-12-02 | 2. Dezember 2019
        2021-05-30 | 30. Mai 2021
        1998-01-09 | 9. Januar 1998
        2003-10-21 | 21. Oktober 2003
        """,
        """
        2020 | 3  | 14 | Saturday
        2019 | 11 | 4  | Monday
        2021 | 5  | 30 | Sunday
        1998 | 1  | 9  | Friday
        2003 | 8  | 21 | Thursday
        """,
    ],
    ids=["with text", "nights", "shift", "days from a column", "German", "three columns"],
)
def test_several_columns_and_languages(table):
    fills(table)


def test_a_century_that_no_example_shows_is_left_open():
    filled = fills("""
        14/03/86 | 1986-03-14
        25/12/73 | 1973-12-25
        30/06/98 | 1998-06-30
        17/01/66 | 1966-01-17
        19/08/27 |
        21/02/52 | 1952-02-21
    """)
    assert filled.doubt.values == ("2027-08-19", "1927-08-19")
    fills("3 Jan 21 | 2021 \n 5 May 09 | 2009 \n 7 Jul 18 | 2018 \n 9 Oct 87 |", examples=3)


@pytest.mark.parametrize(
    "table",
    [
        """
        2021-04-08 | 2021-05-08
        2022-06-19 | 2022-07-19
        2020-09-03 | 2020-10-03
        2019-11-22 | 2019-12-22
        2023-02-11 |
        2023-09-01 | 2023-10-01
        """,
        """
        2021-04-08 | 2022-04-08
        2022-01-19 | 2023-01-19
        2020-09-03 | 2021-09-03
        2017-11-22 | 2018-11-22
        2023-07-11 |
        2025-09-01 | 2026-09-01
        """,
    ],
    ids=["30 days or a month", "365 days or a year"],
)
def test_days_and_months_that_both_fit_are_rivals(table):
    assert fills(table).disputed == [6]


def test_an_order_that_nothing_settles_is_found_in_any_row():
    rows = [(f"{time:%Y-%m-%d}", f"{time:%d %b %Y}") for time in times(600)]
    rows[450] = "03/04/2019", ""
    filled = fill(table_of(rows, 4), "result")
    assert (filled.empty, len(filled.values)) == ([452], 595)


def test_words_of_a_note_are_no_month_and_no_reason_to_leave_it():
    fills("""
        paid on 2021-03-09                | 9 Mar 2021
        paid on 2020-11-23                | 23 Nov 2020
        paid on 2019-07-04                | 4 Jul 2019
        paid on 2022-01-30                | 30 Jan 2022
        scored 7 out of 12 on 2021-05-03  | 3 May 2021
        2 set 10 cups came 2022-02-17     | 17 Feb 2022
        em 5 de out de 2010               | 5 Oct 2010
        from 2021-06-01 to 2021-07-01     |
    """)


@pytest.mark.parametrize(
    "table",
    [
        "9:30 AM | 09:30 \n 1:15 PM | 13:15 \n 12:05 AM | 00:05 \n 11:45 PM | 23:45 \n 7:30 |",
        "9:30 UTC | 11:30 \n 13:15 UTC | 15:15 \n 0:05 UTC | 02:05 \n 23:45 UTC | 01:45"
        "\n 7:30 PST |",
        """
        2020-03-14 | 30 days | 13 April
        2019-11-02 | 7 days  | 9 November
        2021-12-30 | 14 days | 13 January
        1998-01-09 | 60 days | 10 March
        2004-02-27 | 2 weeks |
        2004-02-27 | 1 day   | 28 February
        """,
        """
        2020-03-14 09:30 | 14 Mar 09:30
        2019-11-02 17:05 | 2 Nov 17:05
        2021-12-30 00:10 | 30 Dec 00:10
        1998-01-09 23:59 | 9 Jan 23:59
        2004-02-27       |
        """,
        """
        25/03/2023 | 2023-03-25
        04/18/2021 | 2021-04-18
        12/30/2022 | 2022-12-30
        02/06/2020 | 2020-06-02
        10/05/2022 |
        07/22/2023 | 2023-07-22
        """,
    ],
    ids=["half of the day", "zone", "unit", "no time", "both orders"],
)
def test_a_row_that_is_unlike_the_examples_is_left_empty(table):
    assert fills(table).unfamiliar == [6]


def test_an_output_s_order_that_no_example_shows_is_left_open():
    rows = "2024-03-03 | 03/03/2024 \n 2022-11-11 | 11/11/2022 \n 2021-05-05 | 05/05/2021 \n"
    filled = fills(rows + "2024-05-09 | \n 2020-07-07 | 07/07/2020", examples=3)
    assert set(filled.doubt.values) == {"05/09/2024", "09/05/2024"}


def test_a_rounding_that_no_example_shows_is_no_rival():
    fills("""
        9:05 AM  | 09:05
        2:30 PM  | 14:30
        12:15 PM | 12:15
        12:20 AM | 00:20
        10:59 PM | 22:59
    """)


@pytest.mark.parametrize(("name", "month"), [("EK\u0130M", 10), ("KASIM", 11), ("Aral\u0131k", 12)])
def test_turkish_months_are_read_in_any_case(name, month):
    rows = "5 Ocak 2024 | 2024-01 \n 3 Mart 2023 | 2023-03 \n 21 Temmuz 2022 | 2022-07 \n"
    fills(rows + f"9 {name} 2021 | 2021-{month}", examples=3)


def test_the_start_of_a_postal_code_is_no_time_of_day():
    codes = ["10115", "20354", "12043", "22305", "14059", "13353", "10247", "21029", "11011"]
    rows = [f"{code} | {code[:3]}" for code in [*codes, "12157", "12435", "99999"]]
    assert "date." not in str(fills("\n".join(rows)).result.body)


def test_a_slip_that_a_contorted_program_fits_is_refused_and_force_passes_over_it():
    days = ["2011-05-06", "2012-10-18", "2010-08-30", "2013-02-14", "2009-04-08", "2008-12-31"]
    rows = [[day, f"{datetime.fromisoformat(day) + timedelta(1):%Y-%m-%d}"] for day in days]
    rows[2][1] = "2011-08-31"
    refused = fill(table_of(rows, 5), "result", timeout=60)
    assert (refused.data, refused.missed) == (None, [4])
    forced = fill(table_of(rows, 5), "result", timeout=60, force=True)
    assert (forced.values, forced.exceptions) == ({7: "2009-01-01"}, [4])
    assert b"2010-08-30,2011-08-31" in forced.data


def test_a_slip_is_named():
    rows = [(f"{time:%Y-%m-%d}", f"{time:%A}") for time in times(7)]
    rows[2] = rows[2][0], f"{times(7)[2] + timedelta(1):%A}"
    filled = fill(table_of(rows, 6), "result", timeout=3)
    assert (filled.data, filled.missed) == (None, [4])


def test_a_shift_keeps_the_fraction_of_a_second():
    fills("""
        2022-06-11T14:02:51.250Z | 2022-06-11T09:02:51.250Z
        2019-03-27T21:47:09.031Z | 2019-03-27T16:47:09.031Z
        2023-10-05T08:15:33.900Z | 2023-10-05T03:15:33.900Z
        2020-03-01T02:30:18.475Z | 2020-02-29T21:30:18.475Z
    """, examples=3)  # fmt: skip


def test_the_zeros_of_an_offset_are_no_fraction_of_a_second():
    fills("""
        14:02:51.004 | 14:02:51+01:00
        9:47:09      | 09:47:09+01:00
        8:15:33      | 08:15:33+01:00
        2:30:18.47   | 02:30:18+01:00
    """, examples=3)  # fmt: skip


NAMED = {
    "Russian": ["март 2019", "август 2021", "ноябрь 2017", "май 2022"],
    "Polish, with a capital": ["Marzec 2019", "Sierpień 2021", "Listopad 2017", "Maj 2022"],
    "Turkish capitals": ["MART 2019", "AĞUSTOS 2021", "KASIM 2017", "HAZ\u0130RAN 2022"],
}


@pytest.mark.parametrize("name", NAMED)
def test_months_that_stand_alone_are_written_and_read(name):
    months = ["2019-03", "2021-08", "2017-11", "2022-06" if "Turkish" in name else "2022-05"]
    filled = fills("\n".join(map(" | ".join, zip(months, NAMED[name]))), examples=3)
    function = python_module(filled.result)["result"]
    formula = export(filled.result, "excel", note=lambda _: None)
    assert function(months[3]) == run_formula(formula, [months[3]]) == NAMED[name][3]
    fills("\n".join(map(" | ".join, zip(NAMED[name], months))), examples=3)


def test_a_weekday_in_turkish_capitals_keeps_its_dot():
    fills("2021-06-01 | SALI \n 2021-06-04 | CUMA \n 2021-06-05 | CUMARTES\u0130", examples=2)


def test_a_moved_date_is_written_in_another_language():
    fills("2019-03-09 | kwiecień 2019 \n 2021-12-20 | styczeń 2022 \n 2017-01-31 | luty 2017", 2)


@pytest.mark.parametrize(
    ("table", "values"),
    [
        ("2019-08-09 | авг. 2019 \n 2021-12-20 | дек. 2021", {"июл. 2020", "июль 2020"}),
        ("2019-08-09 | agosto 2019 \n 2021-04-20 | abril 2021", {"julio 2020", "julho 2020"}),
        ("2019-08-19 | 19. August \n 2021-04-20 | 20. April", {"14. July", "14. Juli"}),
    ],
    ids=["forms", "languages", "English or German"],
)
def test_names_that_the_examples_do_not_tell_apart_are_rivals(table, values):
    doubt = fills(f"{table} \n 2020-07-14 |", examples=2).doubt
    assert set(doubt.values) >= values


def test_a_short_foreign_name_in_a_note_is_no_month():
    fills("May 2020 | 5 \n in July 2018 | 7 \n March 2011 | 3 \n sold out 2019 | \n 4 set |", 3)


@pytest.mark.parametrize(
    "table",
    [
        """
        2021-06-01 12:00:05 | 1622548805 \n 1999-12-31 23:59:59 | 946684799
        2010-02-14 06:30:00 | 1266129000 \n 2024-02-29 00:00:01 | 1709164801
        """,
        """
        1622548805120 | 2021-06-01 12:00:05 \n 1266129000999 | 2010-02-14 06:30:00
        1709164801000 | 2024-02-29 00:00:01 \n 946684799500 | 1999-12-31 23:59:59
        """,
        "Feb 2023 | 28 \n Apr 2021 | 30 \n Jul 2019 | 31 \n Feb 2024 | 29",
    ],
    ids=["to Unix time", "from milliseconds", "length of the month"],
)
def test_counts_of_seconds_and_days(table):
    fills(table, examples=3)


def test_a_fraction_of_a_second_that_no_example_has_is_not_dropped():
    rows = "03:30:12 | 05:30:12 \n 09:15:07 | 11:15:07 \n 00:00:59 | 02:00:59 \n"
    fills(rows + "18:00:15 | 20:00:15 \n 10:00:15.25 |", examples=3)


def test_the_date_in_another_zone_is_settled_only_away_from_midnight():
    fills("""
        2021-03-09 02:10:00 | 2021-03-08
        2020-11-23 15:45:10 | 2020-11-23
        2019-07-01 04:59:00 | 2019-06-30
        2022-01-30 09:20:31 | 2022-01-30
        2023-01-01 01:00:00 | 2022-12-31
        2023-05-17 21:00:00 | 2023-05-17
        2023-05-17 07:00:00 |
    """)


@pytest.mark.parametrize("seconds", [":00", ""])
def test_the_zeros_of_an_offset_are_no_field(seconds):
    times = ["01-30 09:30", "05-02 23:10", "11-15 12:00", "07-04 01:45"]
    later = ["01-31 09:30", "05-03 23:10", "11-16 12:00", "07-05 01:45"]
    rows = [f"2024-{a}:00+00:00 | 2024-{b}{seconds}+00:00" for a, b in zip(times, later)]
    last = f"2024-03-12 10:30:15+00:00 | 2024-03-13 10:30{seconds and ':15'}+00:00"
    fills("\n".join([*rows, last, "2024-03-12 10:30:00+02:00 |"]))
