"""Tables are read as spreadsheets save them, and written back the same way."""

import csv
import io
from random import Random

import pytest

from probe_core import ProbeError
from probe_core.builtin.tables.formats.opening import opened
from probe_core.builtin.tables.formats.table import Addition

CLEAN = 'id,name,short\n007,"Zoë, B",ZB\n008,Al Roy,\n'
FILLED = CLEAN.replace("Roy,", "Roy,AR")


def rows_of(table):
    columns = table.cells(range(len(table.columns)), table.rows)
    return dict(zip(table.rows, map(list, zip(*columns))))


def written(table, column, texts):
    given = table.given(column)
    style, examples = table.style(column, list(given)), list(given.values())
    return table.written([Addition(table.columns[column], texts, style, examples)])


def resaved(text, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(csv.reader(io.StringIO(text)))
    return out.getvalue()


FORMS = {
    "clean": str.encode,
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16 tabs": lambda text: resaved(text, delimiter="\t").encode("utf-16"),
    "utf-16 big-endian, no mark": lambda text: text.encode("utf-16-be"),
    "utf-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "semicolons": lambda text: resaved(text, delimiter=";").encode(),
    "bars": lambda text: resaved(text, delimiter="|").encode(),
    "all quoted": lambda text: resaved(text, quoting=csv.QUOTE_ALL).encode(),
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "declared separator": lambda text: ("sep=:\n" + resaved(text, delimiter=":")).encode(),
    "title": lambda text: ("Short,,\nStaff list; 2024, draft\n\n" + text).encode(),
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n").encode(),
    "blanks after commas": lambda t: t.replace(",", ", ").replace(",  ", ", ").encode(),
    "short rows": lambda text: text.replace(",\n", "\n").encode(),
    "repeated header": lambda text: text.replace("008", "id,name,short\n008").encode(),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_dialect_reads_alike_and_is_written_back(form):
    table = opened(form(CLEAN), "t.csv", "short")
    rows = rows_of(table)
    assert table.columns == ["id", "name", "short"]
    assert list(rows.values()) == [["007", "Zoë, B", "ZB"], ["008", "Al Roy", ""]]
    assert written(table, 2, {}) == form(CLEAN)
    assert written(table, 2, {max(rows): "AR"}) == form(FILLED)


def test_random_tables_agree_with_the_csv_module():
    random = Random(0)
    for _ in range(200):
        texts = ["a" + "".join(random.choices('b ,;\t"\n\r', k=4)) for _ in range(9)]
        rows = [["x", "y", "z"], texts[:3], texts[3:6]]
        delimiter, out = random.choice(",;\t"), io.StringIO()
        csv.writer(out, delimiter=delimiter).writerows(rows)
        table = opened(out.getvalue().encode(), "t.csv", "y")
        assert list(rows_of(table).values()) == rows[1:]
        rows[2][1] = texts[8]
        again = io.StringIO(written(table, 1, {3: texts[8]}).decode(), newline="")
        assert list(csv.reader(again, delimiter=delimiter)) == rows


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("+1 555 0100", "'+1 555 0100"),
        ("-2+3", "'-2+3"),
        (" =A1", "' =A1"),
        ("\tx", "'\tx"),
        ("a;=A1", '"a;=A1"'),
        ("-12", "-12"),
        ("a=b", "a=b"),
    ],
)
def test_a_computed_formula_stays_text_and_the_users_own_is_left_alone(text, cell):
    table = opened(b"a,b\n=B1,\n", "t.csv", "b")
    assert written(table, 1, {2: text}).decode() == f"a,b\n=B1,{cell}\n"


@pytest.mark.parametrize(
    ("example", "text", "cell"),
    [
        ("2.5%", "-3.4%", "-3.4%"),
        ("$5", "-$1200.50", "-$1200.50"),
        ("7 kg", "-2 kg", "-2 kg"),
        ("+1 212 555 0177", "+1 415 555 0101", "+1 415 555 0101"),
        ("+1 (212) 555-0177", "+1 (415) 555-0101", "+1 (415) 555-0101"),
        ("@bo", "@ann.lee_2", "@ann.lee_2"),
        ("'+1 212 555 0177", "+1 415 555 0101", "'+1 415 555 0101"),
        ("'-2.5%", "-3.4%", "'-3.4%"),
        ("bo", "@annlee", "'@annlee"),
        ("@bo (x)", "@SUM(A1)", "'@SUM(A1)"),
        ("+1 212", "+cmd|x!A1", "'+cmd|x!A1"),
        ("-2.5%", "-A1", "'-A1"),
        ("-2.5%", "-2+3", "'-2+3"),
        ("=1+2", "=1+1", "'=1+1"),
    ],
)
def test_a_cell_is_written_as_the_examples_are_unless_it_would_run(example, text, cell):
    table = opened(f"a,b\nx,{example}\ny,\n".encode(), "t.csv", "b")
    assert written(table, 1, {3: text}).decode() == f"a,b\nx,{example}\ny,{cell}\n"


@pytest.mark.parametrize(
    ("name", "encoding"), [("Zoë", "cp1252"), ("Łódź", "cp1250"), ("Пётр", "cp1251")]
)
def test_a_code_page_is_named_and_never_guessed(name, encoding):
    data = f"a,b\nx,y\n{name},\n".encode(encoding)
    with pytest.raises(ProbeError, match=r"t.csv:3:\d: .*--encoding"):
        opened(data, "t.csv", "b")
    table = opened(data, "t.csv", "b", encoding)
    assert rows_of(table)[3] == [name, ""]
    assert written(table, 1, {3: name}) == f"a,b\nx,y\n{name},{name}\n".encode(encoding)


def test_a_cell_may_begin_with_a_quotation():
    table = opened(b'a\tb\n"Al" Roy\t5" nail\n', "t.tsv", "b")
    assert rows_of(table) == {2: ['"Al" Roy', '5" nail']}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "t.csv: the file is empty"),
        (b"PK\x03\x04\0", "the workbook is damaged"),
        (b'a,b\n1,2\n"3,4\n', "t.csv:3: this cell opens a quote"),
        (b"a,b\n1,2,3\n", "row 2 has 3 cells and the header has 2"),
        (b"a,b\n\xc3\xa9,1\n\xe9,2\n", "t.csv:3:1: the file is not utf-8 text"),
        (b"a,b\n1,\x002\n", "t.csv:2: this is not text"),
        (b"Title\nx;y\n1;2\n", "no column is called 'b': the header has 'x', 'y'"),
        (b"a,bb\n1,2\n", "did you mean 'bb'"),
        (b"b,b\n1,2\n", "2 columns are called 'b'"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(data, message):
    with pytest.raises(ProbeError, match=message):
        table = opened(data, "t.csv", "b")
        table.column("b")
        rows_of(table)


def test_a_letter_that_the_code_page_lacks_is_not_lost_silently():
    table = opened("a,b\nµ,\n".encode("cp1252"), "t.csv", "b", "cp1252")
    with pytest.raises(ProbeError, match=r"row 2 needs .* save the file as UTF-8"):
        written(table, 1, {2: "µ".upper()})


@pytest.mark.parametrize("fence", ["```", "~~~~"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("after", ["", '\n\nHope, "that helps, and, more\n'])
def test_a_markdown_fence_and_the_prose_after_it_are_no_rows(fence, end, after):
    text = f"Here it is:\n{fence}csv\na,b\nx,1\ny,\n{fence}{after}".replace("\n", end)
    table = opened(text.encode(), "t", "b")
    assert rows_of(table) == {4: ["x", "1"], 5: ["y", ""]}
    assert written(table, 1, {5: "2"}) == text.replace("y,", "y,2").encode()


def test_a_fence_in_a_cell_is_text():
    table = opened(b'a,b\n"see\n```\ncode\n```\n",1\ny,\n', "t", "b")
    assert list(rows_of(table)) == [2, 3]
    table = opened(b'```\na,b\n"see\n```\n",1\ny,\n```\n', "t", "b")
    assert list(rows_of(table)) == [3, 4]


def test_the_line_under_a_markdown_header_is_no_example():
    assert opened(b"|a|b|\n|---|:---:|\n|x|1|\n", "t", "b").rows == [3]
