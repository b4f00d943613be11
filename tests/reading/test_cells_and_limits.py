"""Cells that a library would lose, short text in other scripts, and files too large to hold."""

import io
import json
import struct
import subprocess
import sys

import openpyxl
import polars as pl
import pytest
import xlwt

import bathtub as bt
from bathtub.reading import limits, read
from bathtub.reading.formats import encoding, json_scanner, records
from bathtub.storage.tables import write_csv
from tests.reading.made_up import ods, ods_cell, text, with_stored, xlsx, zipped
from tests.reading.shorthand import file, lives, refusal, rows_for

RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def package(kind, book, sheet):
    """A workbook of one sheet, kept under an unusual name."""
    target = f'<Relationship Id="r1" Type="{RELATIONS}/worksheet" Target="worksheets/a/b.{kind}"/>'
    root = f'<Relationship Id="r0" Type="{RELATIONS}/officeDocument" Target="xl/workbook.{kind}"/>'
    parts = {f"xl/workbook.{kind}": book, f"xl/worksheets/a/b.{kind}": sheet}
    parts["_rels/.rels"] = f"<Relationships>{root}</Relationships>"
    parts[f"xl/_rels/workbook.{kind}.rels"] = f"<Relationships>{target}</Relationships>"
    return io.BytesIO(zipped(parts))


def bare_xlsx(rows):
    sheets = '<sheets><sheet name="A" sheetId="1" r:id="r1"/></sheets>'
    book = f'<workbook xmlns:r="{RELATIONS}">{sheets}</workbook>'
    return package("xml", book, f"<worksheet><sheetData>{rows}</sheetData></worksheet>")


def xlsb(cells):
    """From {(row, column): a number, a text, or the code of an error as bytes}."""

    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(body)])
            + body
        )

    def wide(word):
        return struct.pack("<I", len(word)) + word.encode("utf-16-le")

    sheet = record(148, bytes(16)) + record(145)
    for (row, column), value in cells.items():
        kind, body = (
            (3, value)
            if type(value) is bytes
            else (6, wide(value))
            if type(value) is str
            else (5, struct.pack("<d", value))
        )
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        sheet += record(kind, struct.pack("<II", column, 0) + body)
    book = (
        record(156, struct.pack("<II", 0, 1) + wide("r1") + wide("A")) + record(144) + record(132)
    )
    return package("bin", book, sheet + record(146))


def test_an_error_cell_of_an_xlsb_workbook():
    cells = {(0, 0): "lower", (0, 1): "upper", (1, 0): 5, (1, 1): 9, (2, 0): 7}
    assert rows_for(read(xlsb(cells))) == lives("5-9 7+")
    assert "cell B3 holds the error #REF!" in refusal(xlsb(cells | {(2, 1): b"\x17"}))


def test_cells_that_do_not_say_where_they_are():
    rows = "<row><c><v>5</v></c></row><row><c t='e'><v>#NUM!</v></c></row>"
    assert "cell A2 holds the error #NUM!" in refusal(bare_xlsx(rows))


def test_errors_outside_the_data_do_no_harm():
    rows = [("A", 10, "F", "#DIV/0!"), ("B", 25, "S", 0.5), ("Total", "=SUM(B2:B3)", None, None)]
    data = read(io.BytesIO(xlsx(["id", "hours", "status", "rate"], rows)))
    assert rows_for(data) == lives("10 25+")


@pytest.mark.parametrize("name", ["group", "mode", "xyz"])
def test_a_column_of_nothing_but_formulas_is_not_passed_over(name):
    content = xlsx(["hours", name], [(10, "=A2>15"), (25, "=A3>15")])
    assert "cell B2 is a formula" in refusal(io.BytesIO(content))
    assert read(io.BytesIO(content), ignore=name).n_units == 2


def test_a_formula_that_gives_nothing_is_empty():
    rows = '<row><c t="str"><v>lower</v></c><c t="str"><v>upper</v></c></row>'
    rows += "<row><c><v>5</v></c><c><f>A2+4</f><v>9</v></c></row>"
    rows += '<row><c><v>7</v></c><c t="str"><f>""</f><v></v></c></row>'
    assert rows_for(read(bare_xlsx(rows))) == lives("5-9 7+")


def test_a_stored_zero_counts_beside_other_stored_values():
    content = xlsx([], [(None, "hours", "failed"), (None, 10, "=1"), (None, 25, "=0")])
    assert rows_for(read(io.BytesIO(with_stored(content, 1, 0)))) == lives("10 25+")
    assert "cell C3 is a formula" in refusal(io.BytesIO(with_stored(content, 0, 0)))


def test_merges_that_are_only_layout_add_no_unit():
    rows = [("id", "time", "status"), (None, "(h)", None), ("A", 10, "F"), (), ("B", 25, "S")]
    merged = ["A1:C1", "A2:A3", "C2:C3", "A4:A5", "B4:B5", "C4:C5"]
    data = read(io.BytesIO(xlsx(["Pump trial"], rows, merged)))
    assert (rows_for(data), data.unit) == (lives("10 25+"), "h")


def test_a_bound_merged_with_the_other_is_not_open():
    content = xlsx(["lower", "upper"], [(5, 9), (7, None)], ["A3:B3"])
    assert "cell B3 is merged" in refusal(io.BytesIO(content))


@pytest.mark.parametrize("at", [0, 5, 990, 998, 1500, 2999])
@pytest.mark.parametrize("line", ['a, "b" and c\n', "x" * 400 + "\n"])
def test_a_long_quoted_cell_is_read_wherever_it_falls(at, line, monkeypatch):
    monkeypatch.setattr(encoding, "FIRST_BLOCK", 9_001)
    monkeypatch.setattr(encoding, "BLOCK", 5_001)
    rows = [(1 + n % 50, line * 400 if n == at else "", "FS"[n % 2]) for n in range(3000)]
    data = read(io.BytesIO(text(["hours", "note", "status"], rows)))
    assert (data.n_units, data.n_failures) == (3000, 1500)


@pytest.mark.parametrize("marked", [{3}, {3, 4}, {2000, 2600}, {999, 1001, 2999}])
def test_ditto_marks_swallow_no_rows(marked):
    lines = [f"{1 + n % 50},{'FS'[n % 2]},{chr(34) * (n in marked)}" for n in range(3000)]
    data = read(file(" / ".join(["hours,status,note", *lines])))
    assert (data.n_units, data.n_failures) == (3000, 1500)


def test_ditto_marks_side_by_side_or_in_a_column_that_matters():
    assert rows_for(read(file('lower,site,note,upper / 5,A,x,9 / 7,",",8'))) == lives("5-9 7-8")
    assert "ditto" in refusal('hours,status / 5,F / 7," / 9,S', failed="F")
    assert "ditto" in refusal('group,hours / A,5 / ",7 / B,9')


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1251", ["износ", "Обрыв"]),
        ("cp1251", ["ТЕЧЬ"]),
        ("cp1251", ["А", "Б"]),
        ("cp1251", ["насос 1", "вал"]),
        ("gbk", ["磨损", "断裂"]),
        ("gbk", ["轴承"]),
        ("gbk", ["泵A", "泵B"]),
        ("gbk", ["一号", "未知"]),
        ("big5", ["磨損", "斷裂"]),
        ("cp932", ["摩耗", "ひび"]),
        ("cp949", ["마모", "균열"]),
        ("cp1253", ["φθορά"]),
        ("koi8-r", ["износ", "обрыв"]),
    ],
)
def test_short_text_gets_its_names_right_or_a_question(page, names):
    content = text(["time", "group"], list(enumerate(names, 5)), encoding=page)
    try:
        found = [read(io.BytesIO(content)).group_names]
    except bt.AmbiguityError as error:
        settled = [choice.options for choice in error.choices if choice.options]
        found = [read(io.BytesIO(content), **options).group_names for options in settled]
    assert tuple(sorted(names)) in found


@pytest.mark.parametrize(
    "name", ["Größe", "ação", "créé à", "Røsåg", "85°C", "ÜBERLAST", "Müßig", "é"]
)
def test_western_text_needs_no_question(name):
    content = text(["time", "group"], [(5, f"{name} x")], encoding="cp1252")
    assert read(io.BytesIO(content)).group_names == (f"{name} x",)


@pytest.mark.parametrize(
    "shape", ["records", "lines", "lists", "split", "columns", "index", "rows"]
)
def test_json_in_many_pieces(shape, monkeypatch):
    monkeypatch.setattr(json_scanner, "_PIECE", 101)
    monkeypatch.setattr(json_scanner, "_AHEAD", 70)
    monkeypatch.setattr(records, "_BATCH_CELLS", 50)
    ages, failed = [1.5 + n * n % 97 for n in range(300)], [n % 3 > 0 for n in range(300)]
    rows = list(zip(ages, failed, strict=True))
    listed = [{"time": age, "failed": f, "note": "ü" * (3 + 90 * (age == 5.5))} for age, f in rows]
    document = {
        "records": {"units": listed},
        "lists": {"time": ages, "failed": failed},
        "split": {"columns": ["time", "failed"], "data": rows},
        "columns": {"time": dict(enumerate(ages)), "failed": dict(list(enumerate(failed))[::-1])},
        "index": dict(enumerate(listed)),
        "rows": [("time", "failed"), *rows],
    }.get(shape)
    parts = [json.dumps(part, ensure_ascii=False) for part in ([document] if document else listed)]
    assert read(io.StringIO("\n".join(parts))) == bt.LifeData.from_times(ages, failed)


def test_json_past_a_limit(monkeypatch):
    monkeypatch.setattr(limits, "SPARSE_CELLS", 1000)
    assert "95% empty" in refusal(json.dumps([{f"k{n}": 1} for n in range(100)]))
    monkeypatch.setattr(limits, "JSON_BYTES", 10)
    assert "bytes of JSON" in refusal("[1, 2, 3, 4, 5]")


def far_xlsx(cell):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = 5
    other = book.create_sheet()
    other["A1"] = other[cell] = "x"
    book.save(content)
    return content.getvalue()


def far_ods(rows, columns, beside=""):
    gap = ods_cell(None, f'table:number-columns-repeated="{columns}"')
    down = f'<table:table-row table:number-rows-repeated="{rows}">{ods_cell()}</table:table-row>'
    return ods([[ods_cell(5)]], [[ods_cell("x"), beside], down, [gap, ods_cell("x")]])


def far_xls():
    book, content = xlwt.Workbook(), io.BytesIO()
    for name in "ABCDE":
        sheet = book.add_sheet(name)
        sheet.write(0, 0, 5)
        sheet.write(65_535, 255, 1)
    book.save(content)
    return content.getvalue()


_CAPPED = """
import resource, sys
import bathtub as bt, bathtub.reading.interpreting
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)
for path in sys.argv[1:]:
    try:
        print(bt.read(path).n_units)
    except bt.DataError as error:
        print("past the limit" in str(error))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_a_far_cell_is_refused_before_the_memory_is_spent(tmp_path):
    full = ods_cell(5, 'table:number-columns-repeated="40"')
    contents = [
        *(far_xlsx(cell) for cell in ("AW1000000", "CL1000000")),
        bare_xlsx(
            "<row><c><v>5</v></c></row><row r='999999'><c r='CA999999'><v>1</v></c></row>"
        ).getvalue(),
        *(far_ods(*size) for size in ((10**6, 48), (10**6, 89), (5_000, 16_000))),
        ods([f'<table:table-row table:number-rows-repeated="1000000">{full}</table:table-row>']),
        far_ods(10**6, 89, ods_cell(1, 'table:formula="of:=1"')),
        far_xls(),
        xlsb({(0, 0): 5, (999_999, 80): 1}).getvalue(),
        far_ods(10**5, 10),
    ]
    paths = [tmp_path / str(number) for number in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content)
    printed = subprocess.check_output([sys.executable, "-c", _CAPPED, *paths], text=True)
    assert printed.split() == ["True"] * (len(paths) - 1) + ["1"]


def test_no_control_character_reaches_a_table(tmp_path):
    write_csv(
        pl.DataFrame({"group": ["a\x1b[2J", "=1", "b\u202e\x9b\n", None]}), tmp_path / "a.csv"
    )
    lines = (tmp_path / "a.csv").read_text().splitlines()
    assert lines == ["group", r"a\x1b[2J", "'=1", r"b\u202e\x9b\n", ""]
