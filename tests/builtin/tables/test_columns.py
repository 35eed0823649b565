"""Several targets at once, blanks as wanted values, and code for the columns that are read."""

import pytest
from exporting import run_formula
from tabling import fills, probe_fill

from probe_core import ProbeError, fill

pytest.importorskip("probe_strings")

PEOPLE = (
    "id,name,first,last\n1,Ann Lee,Ann,Lee\n2,Bo Marsh,Bo,Marsh\n3,Cyrus Ng,Cyrus,Ng\n"
    "4,Di Fox,,Fox\n5,Ed Roy,Ed,\n6,Flo Kim,,\n"
)
FILLED = PEOPLE.replace(",,Fox", ",Di,Fox").replace("Ed,", "Ed,Roy").replace(",,", ",Flo,Kim")


def test_each_target_has_its_own_examples_and_result():
    filled = fill(PEOPLE.encode(), ["first", "Last"])
    assert (filled.data.decode(), filled.empty) == (FILLED, [])
    assert {name: own.values for name, own in filled.columns.items()} == {
        "first": {5: "Di", 7: "Flo"},
        "Last": {6: "Roy", 7: "Kim"},
    }
    assert filled.columns["Last"].result("7", "Gus Orr") == "Orr"


def test_a_target_with_no_program_stays_as_it_is_and_the_others_are_filled(tmp_path):
    rows = [f"w{i} x{i},{hex(7**i % 9973)},x{i}" for i in range(9, 20)]
    table = "\n".join(["a,noise,b", *rows, "y5 z6,,\n"]).encode()
    rule = tmp_path / "rule.json"
    options = "--target", "noise", "--target", "b", "--timeout", 1, "--save-rule", rule
    done = probe_fill("-", *options, table=table)
    assert (done.returncode, done.stdout) == (3, table.replace(b"z6,,", b"z6,,z6"))
    assert b'column "noise":\nfound no program' in done.stderr
    assert b"no rule is saved" in done.stderr and not rule.exists()


@pytest.mark.parametrize(
    ("targets", "options", "message"),
    [
        (["first", "FIRST"], {}, "'first' is a target twice"),
        (["first", "last"], {"inputs": ["last"]}, "both the target and an input"),
        (["first", "middle"], {}, "no column is called 'middle'"),
        ([], {}, "name a target"),
    ],
)
def test_bad_targets_are_named(targets, options, message):
    with pytest.raises(ProbeError, match=message):
        fill(PEOPLE.encode(), targets, **options)


def test_the_code_is_clean_and_takes_only_the_columns_that_it_reads(tmp_path):
    path, targets = tmp_path / "code", ("--target", "first", "--target", "last")
    done = probe_fill("-", *targets, "--emit", "python", "--code", path, table=PEOPLE.encode())
    assert (done.returncode, done.stdout.decode()) == (0, FILLED)
    exec(path.read_text(), names := {})
    assert (names["first"]("Gus Orr"), names["last"]("Gus Orr")) == ("Gus", "Orr")
    probe_fill("-", *targets, "--emit", "excel", "--code", path, table=PEOPLE.encode())
    formulas = path.read_text().splitlines()
    assert [run_formula(each, ["7", "Gus Orr"]) for each in formulas] == ["Gus", "Orr"]


def test_code_never_replaces_the_table(tmp_path):
    (path := tmp_path / "t.csv").write_text(PEOPLE)
    done = probe_fill(path, "--target", "last", "--emit", "python", "--code", path)
    assert (done.returncode, path.read_text()) == (2, PEOPLE)
    assert probe_fill(path, "--target", "last", "--code", tmp_path / "c.py").returncode == 2


def test_a_blank_is_a_value_like_any_other():
    table = """
        Ann B Lee | B \n Bo Ray | none \n Cy Tom Ng | Tom \n Di Fox | none \n Ed Al Poe | Al
        Al Roy | \n Jo Sue Wit | Sue
    """
    filled = fills(table, examples=5, blank="none")
    assert (filled.values, filled.empty) == ({7: "", 8: "Sue"}, [])
    assert b"Bo Ray,none" in filled.data and b"Al Roy,\r\n" in filled.data


def test_a_cell_that_cannot_be_read_is_blank_only_if_it_is_like_a_blank_example():
    pytest.importorskip("probe_dates")
    table = """
        2024-03-05 | 5 Mar \n open | - \n 2023-07-19 | 19 Jul \n 2022-11-30 | 30 Nov
        2021-01-02 | 2 Jan \n open | \n 2020-02-31 | \n 2020-09-09 | 9 Sep
    """
    filled = fills(table, examples=5, blank="-")
    assert (filled.values, filled.empty) == ({7: "", 9: "9 Sep"}, [8])


def test_a_blank_example_makes_no_other_row_alike():
    table = "2 kg | 2 \n lost | - \n 15 kg | 15 \n 7 kg | 7 \n 120 kg | 120 \n 3 lb | \n 9 kg | 9"
    assert fills(table, examples=5, blank="-").unfamiliar == [7]
