"""`probe fill`, from a table to a filled table."""

import csv
import io
from enum import Enum

import pytest
from exporting import run_formula
from places import ROOT
from tabling import probe_fill

from probe_core import ProbeError, fill
from probe_core.plugin import Domain

pytest.importorskip("probe_strings")

TABLES = ROOT / "examples" / "tables"
DOMAINS = "id,email,domain\n007,ann@one.org,one.org\n008,bo@two.net,two.net\n009,cy.d@three.com,\n"


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode())))


@pytest.mark.parametrize("path", sorted(TABLES.glob("*.csv")), ids=lambda path: path.stem)
def test_everyday_tables(path):
    header, *expected = rows_of((TABLES / "filled" / path.name).read_bytes())
    filled = fill(path, header[-1], timeout=120)
    for row in filled.empty:
        expected[row - 2][-1] = ""
    assert rows_of(filled.data)[1:] == expected
    # Two of its folders are called 2023, and those of the examples are all words.
    assert len(filled.empty) == (2 if path.stem == "parent-folder" else 0)


def test_the_table_goes_to_standard_output_and_the_program_to_standard_error():
    table = "Contacts;;\r\n" + DOMAINS.replace(",", ";").replace("\n", "\r\n")
    done = probe_fill("-", "--target", "domain", "--emit", "excel", table=table.encode("utf-16"))
    assert done.returncode == 0
    assert done.stdout == table.replace(".com;", ".com;three.com").encode("utf-16")
    [formula] = [line for line in done.stderr.decode().splitlines() if line.startswith("=")]
    assert run_formula(formula.replace("B3", "B2"), ["1", "di@four.io"]) == "four.io"


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path):
    path = tmp_path / "t.csv"
    hopeless = "a,b\n" + "".join(f"x{i},{hex(7**i % 9973)}\n" for i in range(9, 30)) + "y,\n"
    path.write_text(hopeless)
    done = probe_fill(path, "--target", "b", "--output", path, "--timeout", 0.3)
    assert (done.returncode, done.stdout, path.read_text()) == (1, b"", hopeless)
    assert b"found no program" in done.stderr
    path.write_text(DOMAINS)
    assert fill(path, "domain", output=path).result("010", "e@f.gh") == "f.gh"
    assert path.read_text() == DOMAINS.replace(".com,", ".com,three.com")
    assert list(tmp_path.iterdir()) == [path]


def test_a_row_that_is_added_during_the_search_is_not_lost(tmp_path):
    def add_a_row(task):
        path.write_text(DOMAINS + "010,di@four.io,\n")

    (path := tmp_path / "t.csv").write_text(DOMAINS)
    with pytest.raises(ProbeError, match="changed in the meantime"):
        fill(path, "domain", output=path, plugins=[roman(add_a_row)])
    assert path.read_text() == DOMAINS + "010,di@four.io,\n"


def test_a_computed_formula_stays_text_and_the_table_can_be_filled_again():
    first = fill(b"a,b\nx:one,one\nyy:three,three\nz:=1+1,\n", "b", force=True)
    assert first.data.endswith(b"z:=1+1,'=1+1\n")
    assert fill(first.data + b"w:four,\n", "b").values == {5: "four"}


def test_unfilled_rows_decide_between_programs():
    table = b"name,last\nAnn Lee,Lee\nBo Marsh,Marsh\nCyrus Ng,Ng\nPlato,\nDi Fox,\n"
    assert fill(table, "last", force=True).values == {5: "Plato", 6: "Fox"}


def test_a_row_on_which_good_programs_disagree_is_the_next_example():
    table = b"name,last\nAnn Lee,Lee\nBo Marsh,Marsh\nCyrus Ng,Ng\nDi Fox,\nEd van Dam,\n"
    doubt = fill(table, "last").doubt
    assert doubt.row == 6 and {"Dam", "van Dam"} <= set(doubt.values)
    assert fill(table.replace(b"Dam,", b"Dam,van Dam\nJo de Wit,"), "last").values[7] == "de Wit"


def test_rows_without_an_answer_are_named():
    filled = fill(b"a,b\nx 12,12\n3 yy,3\nnone,\nz7,\n", "b")
    assert (filled.values, filled.empty) == ({5: "7"}, [4])


def test_a_slip_in_one_example_is_named():
    table = b"name,last\nAnn Lee,Lee\nBo Marsh,Marsh\nCy Ng,Ng\nDi Fox,Qox\nEd Roy,Roy\nAl Kim,\n"
    filled = fill(table, "last", timeout=2)
    assert [*filled.missed, *filled.exceptions] == [5]


def test_cases_are_told_apart():
    table = b"nick,name,call\n,Ann,Ann\nAce,Bo,Ace\n,Cyrus,Cyrus\nRed,Di,Red\n,Ed,\nFizz,Flo,\n"
    assert fill(table, "call").values == {6: "Ed", 7: "Fizz"}


def test_an_example_that_a_piece_cannot_read_gives_no_traceback():
    table = b"item,net,gross\npen,10,12\nink,25,30\npad,40,48\ncap,15,18\nbox,,0\nmug,55,\n"
    assert fill(table, "gross", timeout=3).values in ({}, {7: "66"})


def test_typed_columns():
    table = b"price,count,total\n3,4,12\n-5,7,-35\n11,2,22\n-6,3,\n9,,\n"
    filled = fill(table, "total", types=dict.fromkeys(("price", "count", "total"), "int"))
    assert (filled.values, filled.empty) == ({5: "-18"}, [6])


@pytest.mark.parametrize(
    ("plugin", "sort", "cells", "value"),
    [
        ("probe_bitvec", "(_ BitVec 8)", "12,8\n0x50,64\n7,6\n255,254\n160,", "128"),
        ("probe_lists", "(Seq Int)", "3 1 2,1 2 3\n9 4,4 9\n5 7 6 0,", "[0, 5, 6, 7]"),
    ],
)
def test_any_domain_can_serve(plugin, sort, cells, value):
    pytest.importorskip(plugin)
    filled = fill(f"x,y\n{cells}\n".encode(), "y", types={"x": sort, "y": sort}, timeout=120)
    assert list(filled.values.values()) == [value]


def test_a_sort_with_no_notation_for_cells_is_written_as_its_literals():
    Way = Enum("Way", "north east south west")
    compass = Domain("compass", interface=1)
    compass.sort("Way", Way)

    @compass.operator
    def turn(way: Way) -> Way:
        return Way(way.value % 4 + 1)

    table = b"out,back\nnorth,south\neast,west\nwest,\n"
    filled = fill(table, "back", types={"out": "Way", "back": "Way"}, plugins=[compass])
    assert filled.values == {4: "east"}


def test_a_plugin_is_not_given_whole_documents_to_read():
    seen = []
    table = DOMAINS + f"010,{'d' * 20_000}@four.io,\n"
    plugin = roman(lambda task: seen.extend(task.on_rows(task.sources[0])))
    assert fill(table.encode(), "domain", plugins=[plugin]).values[5] == "four.io"
    assert set(seen) == {"007", "008", "009"}


def test_one_example_in_thousands_is_heeded():
    lines = [f"a{i}.txt,a{i}" for i in range(3000)] + ["b.tar.gz,b.tar", "c.d.e,"]
    assert fill("\n".join(["file,stem", *lines]).encode(), "stem").values == {3003: "c.d"}


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("a,b\nx,1\ny,2\nx,3\n", {}, "row 2 and row 4 have the same inputs, but give '1' and '3'"),
        ("a,b\nx,\n", {}, "'b' has no examples"),
        ("b,c\nx,\n", {}, "no other column"),
        ("a,b\n1,2\nx,\n", {"types": {"a": "int"}}, "row 3, column 'a': 'x' is no Int"),
        ("a,b\n1,2\n", {"types": {"a": "float"}}, "column type 'float'"),
        ("a,b\n1,2\n", {"types": {"a": float}}, "column type 'float'"),
        ("a,b\n1,2\n", {"timeout": "5"}, "must be a number of seconds"),
        ("a,b\n1,2\n", {"inputs": ["b"]}, "both the target and an input"),
        ("a,b\n1,2\n", {"output": "/nowhere/t.csv"}, "folder does not exist"),
        ("a,b\n1,2\n", {"output": "t.XLSX"}, "written as CSV, and not as .XLSX"),
    ],
)
def test_bad_input_is_named(table, options, message):
    with pytest.raises(ProbeError, match=message):
        fill(table.encode(), "b", **options)


def roman(hook):
    domain = Domain("roman", interface=1)

    @domain.operator(default="never")
    def numeral(text: str, one: str) -> str:
        return one * int(text)

    @domain.hook
    def probe_pieces(task):
        return hook(task)

    return domain


TALLIES = b"who,n,tally\nann,3,Ann: III\nbo,1,Bo: I\ncy,2,Cy: II\ndi,4,\ned,x,\n"


def test_a_plugins_piece_is_joined_to_other_text_and_written_out():
    def pieces(task):
        return [task.apply("numeral", source, task.outputs[0][-1]) for source in task.sources]

    filled = fill(TALLIES, "tally", plugins=[roman(pieces)])
    assert (filled.values, filled.empty) == ({5: "Di: IIII"}, [6])
    assert '(numeral n "I")' in str(filled.result.body)
    assert filled.result("flo", "2") == "Flo: II"


def test_a_plugin_whose_pieces_fail_or_never_end_does_not_stop_the_search():
    def endless(task):
        while True:
            task.on_examples(task.sources[0])

    table = DOMAINS.encode()
    with pytest.warns(UserWarning, match="every piece of plugin roman is dropped: ZeroDivision"):
        assert fill(table, "domain", plugins=[roman(lambda _: 1 / 0)]).values == {4: "three.com"}
    assert fill(table, "domain", plugins=[roman(endless)]).values == {4: "three.com"}
