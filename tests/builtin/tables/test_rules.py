"""A rule is saved from one table and applied to another."""

import json
from datetime import datetime

import pytest
from places import ROOT
from tabling import probe_fill, rows_in, table_of

from probe_core import ProbeError, fill
from probe_core.builtin.tables import learning

pytest.importorskip("probe_strings")

MARCH = b"id,name,last\n1,Ann Lee,Lee\n2,Bo Marsh,Marsh\n3,Cyrus Ng,Ng\n4,Di Fox,Fox\n5,Ed Roy,\n"
TABLES = ROOT / "examples" / "tables"


@pytest.fixture(scope="module")
def rule(tmp_path_factory):
    fill(MARCH, "last", save_rule=(path := tmp_path_factory.mktemp("rules") / "last.json"))
    return path


@pytest.mark.parametrize(
    ("table", "filled"),
    [
        ("id,name,last\n7,Flo Kim,\n", "id,name,last\n7,Flo Kim,Kim\n"),
        ("Last;x;NAME\r\n;1,5;Flo Kim\r\n", "Last;x;NAME\r\nKim;1,5;Flo Kim\r\n"),
        ("name\tid\nFlo Kim\n\n\t8\n", "name\tid\tlast\nFlo Kim\t\tKim\n\n\t8\t\n"),
        ('"id","name"\n"7","Flo Kim"', '"id","name","last"\n"7","Flo Kim","Kim"'),
        ("Staff, 2027\n\nid,name\n7,Flo Kim\n", "Staff, 2027\n\nid,name,last\n7,Flo Kim,Kim\n"),
        ("name\nFlo Kim\n", "name,last\nFlo Kim,Kim\n"),
        ("name\nKim,Flo Kim\n", "name;last\nKim,Flo Kim;Kim\n"),
        ("id,name\n", "id,name,last\n"),
    ],
)
def test_columns_are_found_by_name_and_a_missing_one_is_added(rule, table, filled, monkeypatch):
    monkeypatch.delattr(learning, "solve")
    assert fill(table.encode(), rule=rule).data.decode() == filled


def test_rows_that_the_examples_do_not_settle_stay_empty_there_too(rule):
    names = ["Flo Kim", "Ed van Dam", "Plato", "N/A", "Room 12", "Kit\xa0Day"]
    table = "\n".join(["no,name", *(f"1,{name}" for name in names), "Total,Al Roy"]).encode()
    filled = fill(table, rule=rule)
    assert (filled.values, filled.disputed) == ({2: "Kim", 7: "Day"}, [3])
    assert sorted(filled.empty) == [3, 4, 5, 6, 8]
    assert fill(table, rule=rule, force=True).values[3] == "Dam"


def test_cells_that_are_filled_in_stay_and_are_compared(rule):
    table = b"name,last\nFlo Kim,Kim\nAl Roy,Ray\nJo Wit,\n"
    filled = fill(table, "last", rule=rule)
    assert (filled.data, filled.exceptions) == (table.replace(b"Wit,", b"Wit,Wit"), [3])


@pytest.mark.parametrize("path", sorted(TABLES.glob("*.csv"))[::2], ids=lambda path: path.stem)
def test_a_rule_gives_what_learning_gave(path, tmp_path):
    target = path.read_text().splitlines()[0].split(",")[-1]
    learned = fill(path, target, save_rule=tmp_path / "rule", timeout=120)
    applied = fill(path, rule=tmp_path / "rule")
    assert (applied.data, applied.empty, applied.exceptions) == (learned.data, learned.empty, [])
    assert applied.result.body == learned.result.body


@pytest.mark.parametrize(
    ("examples", "options", "values"),
    [
        ("s | tiny \n m | usual \n s | tiny \n m | usual", {}, {"m": "usual", "xl": None}),
        ("a 1 | '+1 \n bc 22 | '+22 \n d 305 | '+305", {}, {"e 4": "'+4"}),
        ("a.b | b \n c | - \n de.fg | fg \n h.ij | ij", {"blank": "-"}, {"k": "", "l.m": "m"}),
        ("1 | no \n 9 | yes \n 0 | no \n 70 | yes", {"types": {"a": "int"}}, {"9": "yes"}),
        ("1 | 3 \n 4 | 12 \n -7 | -21", {"types": {"a": "int", "result": "int"}}, {"5": "15"}),
    ],
    ids=["lookup", "apostrophes", "blanks", "typed input", "typed target"],
)
def test_what_a_rule_remembers(examples, options, values, tmp_path):
    rows = rows_in(examples)
    fill(table_of([*rows, rows[0]], len(rows)), "result", save_rule=tmp_path / "rule", **options)
    filled = fill("\n".join(["a", *values]).encode(), rule=tmp_path / "rule")
    lines = [f"{key},{value or ''}" for key, value in values.items()]
    assert filled.data.decode().splitlines()[1:] == lines
    assert len(filled.empty) == list(values.values()).count(None)


def test_one_file_has_the_rules_of_several_targets(tmp_path):
    table = b"name,first,last\nAnn Lee,Ann,Lee\nBo Marsh,Bo,Marsh\nCyrus Ng,Cyrus,Ng\n"
    path = tmp_path / "rule.json"
    probe_fill("-", "--target", "first", "--target", "last", "--save-rule", path, table=table)
    done = probe_fill("-", "--rule", path, table=b"name\nDi Fox\n")
    assert (done.returncode, done.stdout) == (0, b"name,first,last\nDi Fox,Di,Fox\n")
    assert fill(b"name\nDi Fox\n", "last", rule=path).data == b"name,last\nDi Fox,Fox\n"


def test_a_rule_keeps_only_the_columns_that_it_reads(rule):
    (entry,) = json.loads(rule.read_text())["rule"]
    assert [each["column"] for each in entry["inputs"]] == ["name"]
    assert entry["examples"][0] == {"inputs": ["Ann Lee"], "output": "Lee"}


def test_a_rule_replaces_no_other_file(rule, tmp_path):
    (other := tmp_path / "notes.json").write_text('{"a": 1}')
    with pytest.raises(ProbeError, match="would overwrite what is here"):
        fill(MARCH, "last", save_rule=other)
    with pytest.raises(ProbeError, match="the rule and the output cannot be the same file"):
        fill(MARCH, rule=rule, output=rule)
    with pytest.raises(ProbeError, match="cannot be the same file"):
        fill(MARCH, "last", save_rule=tmp_path / "new", output=tmp_path / "new")


def test_a_program_that_memorises_is_not_saved(tmp_path):
    rows = rows_in("""
        Ava | 88 | Pass \n Ben | 35 | Fail \n Cal | 72 | Fail \n Dot | 41 | Pass \n Eli | 95 | Pass
    """)
    with pytest.warns(UserWarning, match="no rule is saved"):
        filled = fill(table_of(rows, 5), "result", save_rule=tmp_path / "rule", timeout=20)
    assert filled.result.doubts and not (tmp_path / "rule").exists()


def test_a_column_that_cannot_be_named_is_not_saved(tmp_path):
    with pytest.raises(ProbeError, match="give the one of B2 a name of its own"):
        fill(MARCH.replace(b"id,name", b"x,x"), "last", save_rule=tmp_path / "rule")


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (b"id,nane\n1,Al Roy\n", {}, "no column is called 'name': did you mean 'nane'"),
        (MARCH, {"target": "id"}, "the rule fills 'last', and not 'id'"),
        (MARCH, {"inputs": ["id"]}, "has its own inputs"),
    ],
)
def test_a_rule_that_does_not_suit_is_refused(rule, table, options, message):
    with pytest.raises(ProbeError, match=message):
        fill(table, rule=rule, **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"program": "__import__('os').system('true')"}, "entry 1: .*expected one term"),
        ({"program": "(text.upper nome)"}, "nome"),
        ({"program": "(str.len name)"}, "gives Int, and the target is String"),
        ({"program": "name"}, "does not give the output of example 1"),
        ({"examples": []}, "from 1 to"),
        ({"examples": [{"inputs": [], "output": "a"}]}, "example 1: .* one cell for each input"),
        ({"target": {"column": "x", "name": "x", "type": "Nope"}}, "Nope"),
        ({"style": {"kind": "x"}}, '"kind" must be one of'),
    ],
)
def test_a_damaged_rule_is_refused_with_the_cause(rule, change, message, tmp_path):
    (entry,) = json.loads(rule.read_text())["rule"]
    (path := tmp_path / "rule").write_text(json.dumps({"version": 1, "rule": [entry | change]}))
    with pytest.raises(ProbeError, match=message):
        fill(MARCH, rule=path)


def test_no_field_of_another_kind_gives_a_traceback(rule, tmp_path):
    def changed(value):
        yield from (None, 7, [], [None], {}, "")
        keys = range(len(value)) if isinstance(value, list) else ()
        for key in value if isinstance(value, dict) else keys:
            for part in changed(value[key]):
                (copy := value.copy())[key] = part
                yield copy

    refused = 0
    for content in changed(json.loads(rule.read_text())):
        (path := tmp_path / "rule").write_text(json.dumps(content))
        try:
            assert fill(MARCH, rule=path).values in ({6: "Roy"}, {})
        except ProbeError:
            refused += 1
    assert refused > 100


def test_saving_one_target_again_keeps_the_others(tmp_path):
    table = b"name,first,last\nAnn Lee,Ann,Lee\nBo Marsh,Bo,Marsh\nCyrus Ng,Cyrus,Ng\n"
    fill(table, ["first", "last"], save_rule=(path := tmp_path / "rule"))
    fill(table + b"Ed van Dam,Ed,van Dam\n", "last", inputs="name", save_rule=path)
    data = fill(b"name\nAl Roy\nJo de Wit\n", rule=path).data
    assert data == b"name,first,last\nAl Roy,Al,Roy\nJo de Wit,,de Wit\n"
    fill(b"mail,host\na@b.c,b.c\nde@fg.h,fg.h\ni@jk.lm,jk.lm\n", "host", save_rule=path)
    assert list(fill(b"mail\nn@o.p\n", rule=path).columns) == ["host"]


def test_an_example_that_is_added_to_the_file_settles_its_like(rule, tmp_path):
    content = json.loads(rule.read_text())
    content["rule"][0]["examples"].append({"inputs": ["Ed van Dam"], "output": "Dam"})
    (path := tmp_path / "rule").write_text(json.dumps(content))
    assert fill(b"name\nJo de Wit\n", rule=path).values == {2: "Wit"}


MONTHS = "25/03/2024 | March \n 14/07/2023 | July \n 30/11/2022 | November \n 19/01/2021 | January"
DOUBLED = "19,99 | 39,98 \n 1.200,25 | 2.400,50 \n 7,35 | 14,70 \n 40,10 | 80,20"


@pytest.mark.parametrize(
    ("examples", "cells", "values"),
    [
        (MONTHS, ["04/05/2024", "13/06/2024"], {2: "May", 3: "June"}),
        (MONTHS, ["04/05/2024", "03/25/2024", "02/02/2024"], {4: "February"}),
        (DOUBLED, ["1.250", "3,50"], {2: "2.500,00", 3: "7,00"}),
        (DOUBLED, ["1.250", "3.50", "4"], {4: "8,00"}),
    ],
)
def test_cells_that_show_another_convention_leave_the_others_open(
    examples, cells, values, tmp_path
):
    pytest.importorskip("probe_dates"), pytest.importorskip("probe_numbers")
    fill(table_of(rows_in(examples), 4), "result", save_rule=tmp_path / "rule")
    table = "a;b\n" + "".join(f"{cell};x\n" for cell in cells)
    assert fill(table.encode(), rule=tmp_path / "rule").values == values


@pytest.mark.parametrize(
    ("examples", "cells", "values"),
    [
        (MONTHS, [datetime(2024, 4, 5), datetime(2024, 6, 1, 14, 30)], {0: "April"}),
        (DOUBLED, [1.125, 12.5], {0: "2,25", 1: "25,00"}),
    ],
)
def test_typed_cells_are_read_by_value_however_the_examples_were_spelt(
    examples, cells, values, tmp_path
):
    pytest.importorskip("probe_dates"), pytest.importorskip("probe_numbers")
    fill(table_of(rows_in(examples), 4), "result", save_rule=tmp_path / "rule")
    frame = pytest.importorskip("polars").DataFrame({"a": cells})
    assert fill(frame, rule=tmp_path / "rule").values == values
