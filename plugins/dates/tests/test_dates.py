"""The operators, held to the standard library, dateutil and Babel where those have the same."""

from datetime import date, datetime, timedelta
from random import Random

import pytest
from babel.dates import format_date
from dateutil import parser, rrule

from probe_dates import DATE_TIME, Moment
from probe_dates.arithmetic import add_days, add_workdays, ceil, floor, nearest, start_of_months
from probe_dates.reading import parse, read
from probe_dates.spans import span
from probe_dates.writing import write, write_in

at = DATE_TIME.from_cell


def random_times(count):
    random = Random(0)
    seconds = (random.randrange(50 * 365 * 86400) for _ in range(count))
    return [datetime(1978, 1, 1) + timedelta(seconds=each) for each in seconds]


@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%dT%H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d %b %Y %H:%M", "%A, %B %d, %Y", "%d-%b-%y",
        "%Y%m%d", "%a %b %d %H:%M:%S %Y", "%I:%M%p on %d %B %Y", "%Y/%m/%d", "%m-%d-%y",
        "%b. %d %Y",
    ],
)  # fmt: skip
def test_spellings_are_read_as_dateutil_reads_them(layout):
    for text in (time.strftime(layout) for time in random_times(40)):
        expected = parser.parse(text)
        if "%y" in layout:  # dateutil's century depends on today's date
            expected = expected.replace(year=1930 + (expected.year - 1930) % 100)
        assert read(f"no. 7: {text} (ok)", "m/d/y", 1).at == expected, text


@pytest.mark.parametrize(
    ("text", "orders", "n", "expected"),
    [
        ("the 3rd of May, 2021", "", 1, "2021-05-03"),
        ("3. März 2021", "", 1, "2021-03-03"),
        ("14 de julio de 1999", "", 1, "1999-07-14"),
        ("03JAN2020", "", 1, "2020-01-03"),
        ("03 01 2020", "m/d/y d_m_y", 1, "2020-01-03"),
        ("Sept 9 '01", "", 1, "2001-09-09"),
        ("2021年5月3日", "", 1, "2021-05-03"),
        ("[03/May/2021:14:05:09 +0200]", "", 1, "2021-05-03 14:05:09"),
        ("IMG_20210503_140509.jpg", "", 1, "2021-05-03 14:05:09"),
        ("03.05.2021 and 03/05/2021", "m/d/y d.m.y", 1, "2021-05-03"),
        ("03.05.2021 and 03/05/2021", "m/d/y d.m.y", -1, "2021-03-05"),
        ("25/12/2020", "m/d/y d/m/y", 1, "2020-12-25"),
        ("1/2/45", "d/m/y", 1, "1945-02-01"),
        ("1/2/45", "d/m/y 2000", 1, "2045-02-01"),
        ("2020.25.12", "y.d.m", 1, "2020-12-25"),
        ("2021-05-03T01:00+02:00", "UTC", 1, "2021-05-02 23:00"),
        ("May 2021", "", 1, "2021-05-??"),
        ("29 Feb", "", 1, "????-02-29"),
        ("12 a.m.", "", 1, "00:00"),
        ("12.30pm", "", 1, "12:30"),
        ("14h05", "", 1, "14:05"),
        ("09:00-11:30", "", 2, "11:30"),
        ("2021-05-03 9:00 to 11:30:00.25", "", 2, "2021-05-03 11:30:00.25"),
    ],
)
def test_reading(text, orders, n, expected):
    assert read(text, orders, n) == at(expected)


@pytest.mark.parametrize(
    "text",
    [
        "", "n/a", "31 Feb 2020", "2021-02-29", "2021-13-01", "12/25/2020", "0/1/2020", "25:00",
        "14:60", "13:00 am", "10.1.12.5", "Room 12", "2021-05-03 25:61", "12.5",
    ],
)  # fmt: skip
def test_what_is_no_date_is_not_guessed_at(text):
    with pytest.raises((ValueError, IndexError)):
        read(text, "d/m/y", 1)


def test_a_part_that_was_not_given_is_never_written():
    for known, pattern in [("2021-05-??", "%d"), ("????-05-03", "%A"), ("09:30", "%Y")]:
        with pytest.raises(ValueError, match="is known"):
            write(at(known), pattern)
    with pytest.raises(ValueError, match="is known"):
        write(at("2021-05-03"), "%H:%M")
    assert write(at("2021-05-03"), "%d %H:%M") == "03 00:00"
    with pytest.raises(ValueError, match="year"):
        add_days(at("????-02-27"), 3)


def test_layouts():
    assert [parse(text, "%H%M") for text in ("130", "1300")] == [at("01:30"), at("13:00")]
    assert parse("29 Feb", "%d %b") == at("????-02-29")


def test_fields_are_written_as_strftime_and_babel_write_them():
    pattern = "%Y %y %G %m %B %b %d %A %a %H %I %M %S %p %V %U %W %j %u %w %%"
    for time in random_times(100):
        assert write(Moment(time, "ymdt"), pattern) == time.strftime(pattern)
        expected = format_date(time, "EEEE d MMMM Q", "fr")
        assert write_in(Moment(time, "ymdt"), "%A %-d %B %q", "fr") == expected


def test_further_fields():
    days = [write(at(f"2021-05-{day:02}"), "%-d%{th}") for day in (1, 2, 3, 4, 11, 12, 13, 22, 31)]
    assert " ".join(days) == "1st 2nd 3rd 4th 11th 12th 13th 22nd 31st"
    assert write(at("2021-01-03 00:00"), "%^b %_d %#{A.M.} %{24} %-{week}") == "JAN  3 a.m. 24 2"


def test_slots():
    time = at("2020-12-31 23:52:30")
    slots = [rounding(time, 15) for rounding in (floor, nearest, ceil)]
    assert slots == [at("2020-12-31 23:45"), at("2021-01-01 00:00"), at("2021-01-01 00:00")]
    assert ceil(at("23:45"), 15) == at("23:45") and ceil(at("23:46"), 15) == at("00:00")
    assert [start_of_months(time, n).at.date() for n in (3, 120)] == [
        date(2020, 10, 1),
        date(2020, 1, 1),
    ]


def test_workdays_are_those_of_dateutil():
    for days, time in enumerate(random_times(30), 1):
        later = rrule.rrule(rrule.DAILY, time + timedelta(1), byweekday=range(5))
        assert add_workdays(Moment(time, "ymdt"), days).at == later[days - 1]


@pytest.mark.parametrize(
    ("start", "end", "pattern", "expected"),
    [
        ("2020-02-28", "2020-03-01", "%-d", "2"),
        ("2020-03-01", "2020-02-28", "%-d", "-2"),
        ("2000-05-04", "2021-05-03", "%-Y years %-m months", "20 years 11 months"),
        ("22:15", "06:00", "%-H:%M", "7:45"),
        ("2020-01-01 10:00", "2020-01-03 09:30", "%-H", "47"),
    ],
)
def test_spans(start, end, pattern, expected):
    assert span(at(start), at(end), pattern) == expected
