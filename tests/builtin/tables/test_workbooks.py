"""Workbooks: typed cells in and out, and all else kept as it was."""

import random
import re
import struct
import sys
import warnings
from datetime import date, datetime, time, timedelta
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils.datetime import MAC_EPOCH
from openpyxl.worksheet.formula import ArrayFormula

from probe_core import ProbeError, fill
from probe_core.builtin.tables.formats.opening import opened
from probe_core.builtin.tables.formats.table import Addition, Style
from probe_core.builtin.tables.formats.workbook import package

SHEET = "xl/worksheets/sheet1.xml"
PEOPLE = [
    ["name", "last"],
    ["Ada Byron", "Byron"],
    ["Grace Hopper", "Hopper"],
    ["Edsger Dijkstra", "Dijkstra"],
    ["Alan Turing"],
    ["Barbara Liskov"],
]


def book_of(rows=PEOPLE, **others):
    book = Workbook()
    book.active.title = "Staff"
    for title, own in {"Staff": rows, **others}.items():
        sheet = book[title] if title in book else book.create_sheet(title)
        for row in own:
            sheet.append(row)
    return book


def saved(book):
    data = BytesIO()
    book.save(data)
    return data.getvalue()


def parts_of(data):
    with ZipFile(BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(parts):
    data = BytesIO()
    with ZipFile(data, "w", ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return data.getvalue()


def patched(data, pattern, replacement, part=SHEET):
    parts = parts_of(data)
    parts[part], count = re.subn(pattern, replacement, parts[part])
    assert count
    return packed(parts)


def calculated(book, value=b"7"):
    """As if a spreadsheet had saved it, and every formula had that value."""
    book.calculation.fullCalcOnLoad = None
    parts = parts_of(saved(book))
    return packed({n: re.sub(rb"<v ?/>", b"<v>%s</v>" % value, p) for n, p in parts.items()})


def table_of(book, known="last", sheet=None):
    return opened(book if isinstance(book, bytes) else saved(book), "t.xlsx", known, sheet=sheet)


def with_cells(book, texts, heading="last", **options):
    """The first sheet, once the texts are written as the examples are."""
    table = table_of(book, heading)
    column = table.column(heading)
    style = table.style(column, [row for row, text in table.given(column).items() if text])
    addition = Addition(heading, texts, style, [])
    assert table.misfits(addition) == []
    return load_workbook(BytesIO(table.written([addition])), **options).worksheets[0]


def test_in_place_all_else_is_kept_byte_for_byte(tmp_path):
    book = book_of(Notes=[["sales"], [3], [4], ["=SUM(A2:A3)"]])
    chart = BarChart()
    chart.add_data(Reference(book["Notes"], 1, 1, 1, 3))
    book.active.add_chart(chart, "E2")
    book.active["A2"].comment = Comment("a countess", "me")
    before = parts_of(calculated(book)) | {"customXml/item1.xml": b"<unknown/>"}
    path = tmp_path / "book.xlsx"
    path.write_bytes(packed(before))
    assert fill(path, "last", sheet="staff", output=path).values == {5: "Turing", 6: "Liskov"}
    after = parts_of(path.read_bytes())
    after[SHEET] = re.sub(rb'<c r="B[56]".*?</c>', b"", after[SHEET])
    assert after == before
    assert load_workbook(path)["Staff"]["B6"].value == "Liskov"


def test_several_targets_and_then_a_rule_that_adds_them(tmp_path):
    days = [date(2021, 3, 14), date(2019, 11, 25), date(2024, 7, 30), date(2020, 1, 19)]
    rows = [[f"{day:%d.%m.%Y}", day, day.year] for day in days]
    book = book_of([["typed", "day", "year"], *rows, ["23.08.2022"]])
    for cell in book.active["B"][1:5]:
        cell.number_format = "d mmm yyyy"
    filled = fill(saved(book), ["day", "year"], save_rule=tmp_path / "rule.json")
    day, year = load_workbook(BytesIO(filled.data)).active[6][1:]
    assert (day.value, day.number_format, year.value) == (datetime(2022, 8, 23), "d mmm yyyy", 2022)

    book = book_of([["typed"], ["17.05.2023"]])
    book.active["A1"].font = Font(bold=True)
    data = fill(saved(book), rule=tmp_path / "rule.json").data
    sheet = load_workbook(BytesIO(data), read_only=True).active
    assert list(sheet.values) == [
        ("typed", "day", "year"),
        ("17.05.2023", datetime(2023, 5, 17), 2023),
    ]
    assert sheet["C1"].font.bold and sheet["B2"].number_format == "d mmm yyyy"
    assert load_workbook(BytesIO(data)).active.column_dimensions["B"].width == 12


def test_the_sheet_is_the_only_visible_one_with_the_column():
    book = book_of([["other"]], Old=PEOPLE[:2], New=PEOPLE[:3])
    with pytest.raises(ProbeError, match="the sheets 'Old', 'New' have a column called 'last'"):
        table_of(book)
    assert table_of(book, sheet="OLD").rows == [2]
    book["Old"].sheet_state = "hidden"
    assert table_of(book).rows == [2, 3]
    with pytest.raises(ProbeError, match="no sheet is called 'x': the workbook has 'Staff', 'Old'"):
        table_of(book, sheet="x")
    with pytest.raises(ProbeError, match="no sheet has a column called 'first'"):
        table_of(book, "first")


def test_the_header_may_be_anywhere_and_typed():
    header = [None, None, 2024, date(2024, 1, 31), "last"]
    table = table_of(book_of([["Report"], [], header, [None, None, 1], [], header, [*"  abc"]]))
    assert table.columns[2:] == ["2024", "2024-01-31", "last"]
    assert table.rows == [4, 7] and table.place(2) == "C4"


def test_a_vast_sheet_that_is_nearly_empty():
    book = book_of()
    book.active["XFD1048576"].font = Font(bold=True)
    merged = b'</sheetData><mergeCells><mergeCell ref="A9:XFD1048575"/></mergeCells>'
    table = table_of(patched(saved(book), b"</sheetData>", merged))
    assert (table.columns, table.rows) == (["name", "last"], [2, 3, 4, 5, 6])
    assert table.misfits(Addition("last", {5: "Turing"}, Style(), [])) == []


@pytest.mark.parametrize("is_1904", [False, True])
@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (datetime(2024, 2, 29), "dd/mm/yyyy", "2024-02-29"),
        (datetime(2024, 2, 29, 23, 59, 1), "m/d/yy h:mm", "2024-02-29 23:59:01"),
        (time(9, 30), "h:mm AM/PM", "09:30:00"),
        (timedelta(hours=27, minutes=5), "[h]:mm", "27:05:00"),
        (-1234.5, "#,##0.00", "-1234.5"),
        (0.15, "0%", "0.15"),
        (2134, "00000", "02134"),
        (True, "General", "TRUE"),
        ("007", "@", "007"),
        (" a <b> & \n\U0001f600 ", "General", " a <b> & \n\U0001f600 "),
    ],
)
def test_a_cell_is_read_as_text_and_written_as_the_examples(value, number_format, text, is_1904):
    book = book_of([["name", "last"], ["a", value], ["b"]])
    book.active["B2"].number_format = number_format
    if is_1904:
        book.epoch = MAC_EPOCH
    assert table_of(book).given(1) == {2: text}
    cell = with_cells(book, {3: text})["B3"]
    assert (cell.value, type(cell.value), cell.number_format) == (value, type(value), number_format)


def test_rich_text_and_escapes_are_read_as_they_show():
    rich = CellRichText("Ada ", TextBlock(InlineFont(b=True), "Byron"))
    table = table_of(book_of([["name", "last"], [rich], ["a_x000D_\nb"]]))
    assert table.cells([0], table.rows) == [["Ada Byron", "a\r\nb"]]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("text", "a\x07"),
        ("text", "a_x0041_"),
        pytest.param("text", "a" * 32_768, id="long"),
        ("number", "n/a"),
        ("number", "007"),
        ("number", "1234567890123456"),
        ("date", "1899-12-31"),
        ("timestamp", "2024-01-31 09:30:00+01:00"),
    ],
)
def test_what_no_cell_holds_is_a_misfit(kind, text):
    assert table_of(book_of()).misfits(Addition("last", {5: text, 6: ""}, Style(kind), [])) == [5]


def test_text_like_a_formula_or_an_error_is_stored_as_text():
    table = table_of(book_of())
    data = table.written([Addition("=new", {4: "=A1", 5: "#N/A", 6: ""}, Style(), [])])
    cells = [(c.value, c.data_type) for c in load_workbook(BytesIO(data)).active["C"] if c.value]
    assert cells == [("=new", "s"), ("=A1", "s"), ("#N/A", "s")]


def test_a_new_cell_keeps_its_own_style_or_takes_the_examples():
    book = book_of([["name", "last", "z"], ["a", 1.5], ["b"], ["c", None, 1], ["d"]])
    sheet = book.active
    sheet["B2"].font, sheet["B2"].number_format = Font(italic=True), "0.000"
    sheet["B3"].fill = PatternFill("solid", "00FFFF00")
    sheet.row_dimensions[5].font = Font(bold=True)
    own, plain, in_row = with_cells(book, {3: "2", 4: "3", 5: "4"})["B"][2:]
    assert own.fill.fgColor.rgb == "00FFFF00" and plain.font.italic and in_row.font.bold
    assert {own.number_format, plain.number_format, in_row.number_format} == {"0.000"}


def test_a_new_column_overwrites_nothing_and_keeps_the_widths_in_order():
    book = book_of([*PEOPLE, ["Note", None, "stray"]])
    book.active.column_dimensions["A"].width = book.active.column_dimensions["F"].width = 30
    data = table_of(book).written([Addition("new", {2: "x"}, Style(), [])])
    sheet = load_workbook(BytesIO(data)).active
    assert [sheet[at].value for at in ("C7", "D1", "D2")] == ["stray", "new", "x"]
    assert list(sheet.column_dimensions) == ["A", "D", "F"]


def test_merged_cells_are_read_downwards_and_never_written():
    book = book_of([["team", "n", "last"], ["red", 1], [None, 2], ["Section"], ["blue", 3]])
    for area in ("A2:A3", "A4:C4", "C5:D5"):
        book.active.merge_cells(area)
    table = table_of(book)
    assert table.cells([0], [2, 3]) == [["red", "red"]]
    assert table.given(2) == {4: None}
    assert table.misfits(Addition("last", {2: "x", 5: "x"}, Style(), [])) == [5]


def test_formulas_in_the_target_stay_and_a_total_is_no_example():
    book = book_of([["n", "last"], [1, "=A2*7"], [2, "#N/A"], [3], ["Total", "=SUM(B2:B4)"]])
    assert table_of(book).given(1) == {2: None, 3: None, 5: None}
    assert table_of(calculated(book)).given(1) == {2: "7", 3: None, 5: None}


def test_the_cells_of_an_array_formula_are_not_empty():
    book = book_of([["n", "last"], [1, ArrayFormula("B2:B3", "=A2:A3")], [2, " "], [3]])
    assert table_of(book).given(1).keys() == {2, 3}


def test_an_input_of_unknown_value_fills_nothing():
    rows = [["a", "b", "last"], *([a, b, a + b] for a, b in [("x", "yz"), ("pq", ""), ("r", "st")])]
    book = book_of([*rows, ["u", "=A5"], ["v", "#N/A"], ["w", "mn"]])
    with pytest.warns(UserWarning, match="without their values, as in B5"):
        assert fill(saved(book), "last", force=True).values == {7: "wmn"}


@pytest.mark.parametrize("formula", ["=B{}", "=Staff[@last]&A{}"])
def test_a_column_that_is_computed_from_the_target_is_no_input(formula):
    book = book_of([["name", "last", "copy", "again"], *PEOPLE[1:]])
    for row in range(2, len(PEOPLE) + 1):
        book.active[f"C{row}"], book.active[f"D{row}"] = formula.format(row), f"=C{row}"
    data = calculated(book)
    assert fill(data, "last").cells == ["A2"]
    with pytest.raises(ProbeError, match="'again' is computed from a target"):
        fill(data, "last", inputs=["again"])


def test_inputs_that_were_never_calculated_are_named_as_the_cause():
    book = book_of([["n", "last"], ["=1+1", 4], ["=1+2"]])
    zeros = patched(saved(book), rb"<v ?/>", b"<v>0</v>")
    for data in (saved(book), zeros):
        with pytest.raises(ProbeError, match="without their values, as in A2"):
            fill(data, "last")
    assert table_of(calculated(book, b"0")).cells([0], [2, 3]) == [["0", "0"]]


@pytest.mark.parametrize(
    ("formula", "is_kept"),
    [
        ("=LEN(Staff!A5)+SUM(Z:Z)", True),
        ("=Staff!C2&B1", True),
        ("=COUNTA('Staff'!$A$1:C9)", False),
        ("=COUNTA(staff!5:5)", False),
        ("=Staff!D2", False),
        ('=INDIRECT("Staff!B5")', False),
        ("=surnames", False),
        ("=COUNTA(People[last])", False),
    ],
)
def test_a_formula_keeps_its_value_unless_new_cells_may_change_it(formula, is_kept):
    book = book_of(Other=[[formula]])
    book.active["C2"], book.active["D2"] = "=LEN(A2)", "=LEN(B5)"
    data = table_of(calculated(book)).written([Addition("last", {5: "Turing"}, Style(), [])])
    values = load_workbook(BytesIO(data), data_only=True)
    assert [values.active["C2"].value, values.active["D2"].value] == [7, None]
    assert values["Other"]["A1"].value == (7 if is_kept else None)
    assert load_workbook(BytesIO(data))["Other"]["A1"].value == formula
    assert b'fullCalcOnLoad="1"' in parts_of(data)["xl/workbook.xml"]


def test_a_shared_formula_reads_other_columns_in_each_cell():
    book = book_of([["name", "last", "c", "d"], ["a", "x", "=A3", "=B3"], ["b"]])
    data = patched(calculated(book), b"<f>A3", b'<f t="shared" si="0" ref="C2:D2">A3')
    data = patched(data, b"<f>B3</f>", b'<f t="shared" si="0"/>')
    assert with_cells(data, {3: "y"}, data_only=True)["D2"].value is None


def test_xml_with_prefixes_and_without_positions():
    data = patched(saved(book_of()), rb' r="\w+"', b"")
    data = patched(patched(data, rb"<(/?)(?=\w)", rb"<\1x:"), b"xmlns=", b"xmlns:x=")
    assert with_cells(data, {5: "Turing"})["B5"].value == "Turing"


def test_the_output_is_named_as_what_it_is():
    table = table_of(book_of())
    table.check_output("book.dat", is_source=True)
    with pytest.raises(ProbeError, match=r"a name that ends in \.xlsx"):
        table.check_output("out.csv", is_source=False)
    kind = rb"vnd.openxmlformats-officedocument.spreadsheetml.sheet.main"
    macros = b"vnd.ms-excel.sheet.macroEnabled.main"
    table = table_of(patched(saved(book_of()), kind, macros, "[Content_Types].xml"))
    with pytest.raises(ProbeError, match=r"a name that ends in \.xlsm"):
        table.check_output("out.xlsx", is_source=False)


def test_other_files_get_a_message():
    with pytest.raises(ProbeError, match=r"an \.xls workbook, or one with a password"):
        table_of(b"\xd0\xcf\x11\xe0" + bytes(600))
    with pytest.raises(ProbeError, match=r"no \.xlsx workbook"):
        table_of(packed({"people.csv": b"name,last\n"}))


def test_the_limits_hold_whatever_the_archive_says(monkeypatch):
    monkeypatch.setattr(package, "UNPACKED_BYTES", 1 << 20)
    monkeypatch.setattr(package, "ELEMENTS", 10_000)
    data = patched(saved(book_of()), b"</sheetData>", b" " * (1 << 20) + b"</sheetData>")
    size = struct.pack("<I", len(parts_of(data)[SHEET]))
    for each in (data, data.replace(size, struct.pack("<I", 900))):
        with pytest.raises(ProbeError, match="unpacks to more than 1 MB"):
            table_of(each)
    with pytest.raises(ProbeError, match="more than 10,000 XML elements"):
        table_of(patched(saved(book_of()), b"</sheetData>", b"<row/>" * 10_000 + b"</sheetData>"))


@pytest.mark.parametrize("part", [SHEET, "xl/styles.xml", "xl/workbook.xml"])
def test_entities_are_refused(part):
    with pytest.raises(ProbeError, match="damaged"):
        table_of(patched(saved(book_of()), rb"\A", b'<!DOCTYPE a [<!ENTITY b "c">]>', part))


def test_damage_gives_a_message_or_a_workbook():
    chance, parts, outcomes = random.Random(1), parts_of(calculated(book_of(B=[["=1"]]))), set()
    for _ in range(150):
        name = chance.choice([SHEET, SHEET, *parts])
        found = chance.choice(list(re.finditer(rb'(?<==")[^"]*|<\w[^<]*/>', parts[name])) or [None])
        start, end = found.span() if found else (0, 9)
        xml = parts[name][:start] + chance.choice([b"", b"-1", b"99", b"x"]) + parts[name][end:]
        with warnings.catch_warnings(action="error"):
            try:
                table = table_of(packed(parts | {name: xml}))
                table.given(table.column("last"))
                table.written([Addition("last", {table.rows[-1]: "1"}, Style("number", "0.0"), [])])
                outcomes.add("written")
            except ProbeError:
                outcomes.add("refused")
    assert outcomes == {"written", "refused"}


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    data = saved(book_of())
    for name in [name for name in sys.modules if "openpyxl" in name or ".workbook" in name]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ProbeError, match=r"workbooks need openpyxl: .*probe-core\[tables\]"):
        table_of(data)
