"""`fill` on the data frames of pandas and polars."""

import sys
from datetime import date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from manual import code_of
from places import ROOT

from probe_core import ProbeError, fill

pytest.importorskip("probe_strings")
nw = pytest.importorskip("narwhals")
pd = pytest.importorskip("pandas")
pl = pytest.importorskip("polars")

NAMES = ["Ann Lee", "Bo Marsh", "Cyrus Ng", "Di Fox", "Ed Roy", "Plato", None]
LASTS = ["Lee", "Marsh", "Ng", "Fox", None, None, None]
FILLED = ["Lee", "Marsh", "Ng", "Fox", "Roy", None, None]

each_library = pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])


def listed(column):
    series = nw.from_native(column, series_only=True)
    return [None if null else value for value, null in zip(series, series.is_null())]


@each_library
def test_nulls_are_filled_in_a_new_frame_of_the_same_kind(library):
    frame = library.DataFrame({"last": LASTS, "n": [1.5] * 6 + [None], "name": NAMES})
    filled = fill(frame, "last")
    assert (type(filled.frame), list(filled.frame.columns)) == (type(frame), ["last", "n", "name"])
    assert (listed(filled.frame["last"]), listed(frame["last"])) == (FILLED, LASTS)
    assert filled.frame[["n", "name"]].equals(frame[["n", "name"]])
    assert (filled.values, filled.empty, filled.data) == ({4: "Roy"}, [5], None)


@each_library
def test_row_zero_may_be_the_only_example(library):
    frame = library.DataFrame({"mail": ["ann@one.org", "bo@two.net"], "host": ["one.org", None]})
    assert fill(frame, "host", force=True).values == {1: "two.net"}


@pytest.mark.parametrize("dtype", [object, "string", "category"])
@pytest.mark.parametrize("index", [[9, 3, 3, 1, 0, 0, 2], pd.date_range("2027", periods=7)])
def test_the_index_and_the_type_of_the_column_stay(dtype, index):
    frame = pd.DataFrame({0: NAMES, 1: pd.Series(LASTS, dtype=dtype)}).set_axis(index)
    filled = fill(frame, 1).frame
    assert filled.index.equals(frame.index) and list(filled.columns) == [0, 1]
    assert (listed(filled[1]), str(filled[1].dtype)) == (FILLED, str(frame[1].dtype))


@each_library
def test_dates_and_numbers_keep_their_types(library):
    pytest.importorskip("probe_dates"), pytest.importorskip("probe_numbers")
    days = [(2024, 1, 31), (2023, 12, 30), (2022, 6, 5), (2021, 2, 27), (2020, 2, 27)]
    later = [(2024, 2, 3), (2024, 1, 2), (2022, 6, 8), (2021, 3, 2)]
    frame = library.DataFrame({
        "day": [datetime(*day) for day in days],
        "price": [2.5, 0.1, 12.0, 7.25, 1.25],
        "count": [4, 3, 7, 2, 6],
        "due": [*(datetime(*day) for day in later), None],
        "total": [10.0, 0.1 * 3, 84.0, 14.5, None],
    })  # fmt: skip
    filled = fill(frame, ["due", "total"]).frame
    assert list(filled.dtypes) == list(frame.dtypes)
    assert (filled["due"][4], filled["total"][4]) == (datetime(2020, 3, 1), 7.5)


@each_library
def test_a_timestamp_in_another_offset_than_the_examples_stays_null(library):
    pytest.importorskip("probe_dates")
    days = [(1, 10, 9, 30), (2, 22, 23, 10), (2, 15, 12, 0), (1, 4, 1, 45), (2, 12, 10, 30, 15)]
    times = [datetime(2024, *each, tzinfo=ZoneInfo("Europe/Berlin")) for each in [*days, (7, 6, 8)]]
    later = [each + timedelta(days=1) for each in times]
    frame = library.DataFrame({"a": times, "b": [*later[:4], None, None]})
    assert listed(fill(frame, "b").frame["b"]) == [*later[:5], None]


@each_library
def test_a_duration_is_written_as_one(library):
    pytest.importorskip("probe_dates")
    starts = [datetime(2024, month, 3 * month, month, 7 * month) for month in range(1, 7)]
    spans = [timedelta(minutes=each) for each in (95, 1710, 42, 3005, 618, 1501)]
    ends = [start + span for start, span in zip(starts, spans)]
    frame = library.DataFrame({"start": starts, "end": ends, "span": [*spans[:5], None]})
    assert listed(fill(frame, "span").frame["span"]) == spans


@pytest.mark.parametrize(
    ("dtype", "examples", "rest"),
    [
        (pl.Int8, [12, 7, 105], [33, None, None]),
        (pl.Float32, [12, 7, 105], [33, 300, None]),
        (pl.Decimal(3, 0), list(map(Decimal, [12, 7, 105])), [33, 300, None]),
        (pl.Enum(["12", "7", "105", "300"]), ["12", "7", "105"], [None, "300", None]),
    ],
    ids=str,
)
def test_a_value_that_the_type_cannot_hold_stays_null(dtype, examples, rest):
    notes = ["a 12", "bc 7", "def 105", "g 33", "h 300", f"i {10**30 + 1}"]
    frame = pl.DataFrame(
        {"note": notes, "n": pl.Series([*examples, None, None, None], dtype=dtype)}
    )
    filled = fill(frame, "n")
    assert (filled.frame["n"].to_list()[3:], filled.frame["n"].dtype) == (rest, dtype)
    assert sorted(filled.empty) == [row for row, value in enumerate(rest, 3) if value is None]


@each_library
def test_an_empty_text_is_a_blank_among_nulls_and_otherwise_a_cell_to_fill(library):
    files = ["a.txt", "bc.md", "notes", "d.py", "make", "e.csv"]
    frame = library.DataFrame({"file": files, "kind": ["txt", "md", "", "py", None, None]})
    assert listed(fill(frame, "kind").frame["kind"])[2:] == ["", "py", "", "csv"]
    frame = library.DataFrame({"name": NAMES[:5], "last": [*LASTS[:4], ""]})
    assert listed(fill(frame, "last").frame["last"]) == FILLED[:5]


@each_library
@pytest.mark.parametrize("target", [{}, {"due": [None, None]}], ids=["missing", "all null"])
def test_a_rule_gives_a_column_the_type_of_its_examples(library, target, tmp_path):
    pytest.importorskip("probe_dates")
    days = [date(2024, 1, 31), date(2023, 12, 30), date(2022, 6, 5), date(2021, 2, 27)]
    notes = [f"by {day:%d %b %Y}" for day in days]
    fill(pl.DataFrame({"note": notes, "due": days}), "due", save_rule=tmp_path / "rule")
    frame = library.DataFrame({"note": ["by 09 Sep 2020", "soon"], **target})
    due = fill(frame, rule=tmp_path / "rule").frame["due"]
    assert listed(due) == [(datetime if library is pd else date)(2020, 9, 9), None]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (pl.DataFrame({"a": [1]}).lazy(), {}, "not a LazyFrame"),
        ([["a", "b"]], {}, "not a list"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), {}, "the same name"),
        (pd.DataFrame({"a": [1], "b": [2]}), {"output": "t.csv"}, "Filled.frame"),
        (pd.DataFrame({"a": [1], "b": [None]}), {}, "'b' has no examples"),
    ],
)
def test_bad_input_is_named(table, options, message):
    with pytest.raises(ProbeError, match=message):
        fill(table, "b", **options)


def test_the_code_of_the_manual_runs(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec("\n".join(code_of((ROOT / "docs" / "fill.md").read_text(), "python")), {})
    assert capsys.readouterr().out.split()[-3:] == ["Ed", "Roy", "Roy"]


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "narwhals", None)
    monkeypatch.delitem(sys.modules, "probe_core.builtin.tables.formats.frame", raising=False)
    with pytest.raises(ProbeError, match=r"narwhals: install the extra probe-core\[tables\]"):
        fill(pd.DataFrame({"name": NAMES, "last": LASTS}), "last")
