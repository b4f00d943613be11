"""The same data, saved in many ways."""

import csv
import datetime as dt
import gzip
import io
import json
import random
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlwt

import bathtub as bt
from bathtub.reading import read
from tests.reading.shorthand import file, lives, refusal, rows_for

FRAME = pd.DataFrame({"Time (h)": [1.234, 20.0, 3000.5], "failed": [True, False, True]})
EXPECTED = bt.LifeData([1.234, 3000.5], [20], unit="h")

LANGUAGES = [
    ("Time to failure", "Status", "Count", "Failed", "Still running", "Total"),
    ("age", "event", "qty", "1", "0", "Sum"),
    ("Laufzeit", "Zustand", "Stückzahl", "ausgefallen", "läuft", "Summe"),
    ("Durée", "État", "Quantité", "défaillant", "censuré", "Total"),
    ("Duración", "Estado", "Cantidad", "avería", "suspendido", "Total"),
    ("Duração", "Situação", "Quantidade", "falha", "em operação", "Soma"),
]


def random_form(rng):
    """A random table as bytes, what it holds, and the options that settle its numbers."""
    rows = rng.choice([1, 2, 3, 8, 40])
    places, top = rng.choice([0, 1, 2, 3]), rng.choice([90, 5000, 3e6])
    ages = [round(rng.uniform(1, top), places) for _ in range(rows)]
    failed = [rng.random() < 0.6 for _ in ages]
    counts = [rng.choice([1, 1, 7, 1200]) for _ in ages]
    time, status, count, yes, no, total = rng.choice(LANGUAGES)
    delimiter, mark = rng.choice(",;\t "), rng.choice(".,")
    thousands = rng.choice(["", "", "," if mark == "." else ".", "\xa0", "'"])
    # A lone 1.234 is a fraction, except where the delimiter or the language speaks for commas.
    foreign = (time, status) not in [language[:2] for language in LANGUAGES[:2]]
    if thousands == "." and delimiter != ";" and (delimiter == "," or not foreign):
        thousands = ""
    if thousands == "," and delimiter == ";" and foreign:
        thousands = ""
    unit = rng.choice([None, "h", "km"])

    def number(value, places):
        return f"{value:,.{places}f}".translate({44: thousands, 46: mark})

    def word(text):
        text = rng.choice([str, str.upper, str.lower])(text)
        return text if delimiter == " " else rng.choice(["", " "]) + text + rng.choice(["", " "])

    columns = [
        [
            word(time) + (f" ({unit})" if unit else ""),
            *(number(age, places) for age in ages),
            number(sum(ages), places),
        ],
        [word(status), *(word(yes if f else no) for f in failed), ""],
    ]
    if rng.random() < 0.5:
        columns.append([word(count), *(number(n, 0) for n in counts), number(sum(counts), 0)])
    else:
        counts = None
    rng.shuffle(columns)
    if labelled := rng.random() < 0.5:
        columns.insert(0, [rng.choice(["#", "No.", "ID"]), *map(str, range(1, rows + 1)), total])
    table = [list(row) for row in zip(*columns, strict=True)]
    if not labelled or rng.random() < 0.5:
        table.pop()
    for _ in range(rng.choice([0, 0, 2])):
        table.insert(rng.randint(1, len(table)), rng.choice([[], [""] * len(columns)]))
    titles = [["Pump life test, line 3"], ["Exported:", "2024-05-01"], []]
    table[:0] = rng.sample(titles, rng.choice([0, 0, 1, 3]))

    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = rng.choice(["\n", "\r\n", "\r"])
    csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=ending).writerows(table)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    expected = bt.LifeData.from_times(ages, failed, counts, unit=unit)
    return text.getvalue().encode(encoding), expected, mark


def check_random_form(seed):
    """Whether the table was read without help. Else it must be read with the help asked for."""
    content, expected, mark = random_form(random.Random(seed))
    try:
        data, question = read(io.BytesIO(content)), None
    except bt.DataError as error:
        data, question = None, str(error)
    if question:
        assert f"--decimal {mark}" in question, (seed, content)
        data = read(io.BytesIO(content), decimal=mark)
    assert data == expected, (seed, content)
    return question is None


def test_random_forms_are_read_back():
    assert np.mean([check_random_form(seed) for seed in range(200)]) > 0.85


def damaged(rng):
    content = bytearray(random_form(rng)[0])
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content))
        content[at : at + rng.randint(0, 3)] = rng.choice(
            [b"", b'"', b"\n", b",", b"\xff", b"-", b"\0"]
        )
    return bytes(content)


def test_damaged_files_are_read_or_refused_but_never_crash():
    outcomes = set()
    for seed in range(100):
        try:
            outcomes.add(type(read(io.BytesIO(damaged(random.Random(seed))))))
        except bt.DataError as error:
            outcomes.add(type(error))
    assert outcomes >= {bt.LifeData, bt.DataError, bt.AmbiguityError}


@pytest.mark.parametrize(
    "table",
    [
        "Time (h) Status / 12.5 F / 1300 S",
        "Time (h)   Status /    12.5  failed /   1300   still running",
        "Zeit Status / 12,5 F / 1.300,0 S",
        "# run 7 / # time status / 1.25e+01 1 / 1.3e+03 0",
        "# time,status / 12.5,1 / 1300,0",
        "Pump 1,12.5,F / Pump 2,1300,S",
        "12,5 F / 1300 S",
        "sep=; / time;status / 12,5;F / 1300;S",
        "| time | status | / |---|---| / | 12.5 | F | / | 1300 | S |",
        "``` / time,status / 12.5,F / 1300,S / ```",
        "# by hand, in May / time,status / 12.5,F / # moved, then stopped, twice / 1300,S",
        "Units,50 / Time unit,hours /  / id,time,status / A,12.5,F / B,1300,S",
        "Unit,Result, / id,time,status / A,12.5,F / B,1300,S",
        "time,status, / 12.5,F, / time,status, / 1300,S, / ,, / Source: plant records",
        'time,status,note / 12.5,F,"two / lines" / 1300,S,"Big" pump 4" wide',
        "time,status / １２.５,Ｆ / 1.3E+03,s",
        "time,status,customer / 12.5,F,Total / 1300,S,Shell",
    ],
)
def test_text(table):
    assert rows_for(read(file(table))) == lives("12.5 1300+")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32", "cp1252", "cp850", "mac_roman"])
def test_labels_survive_their_encoding(encoding):
    content = "Durée;Ursache\n5;Überlast\n6;Lagerschäden\n".encode(encoding)
    assert read(io.BytesIO(content)).cause_names == ("Lagerschäden", "Überlast")


def test_a_named_encoding():
    content = io.BytesIO("time,mode\n5,износ\n".encode("koi8-r"))
    assert read(content, encoding="koi8-r").cause_names == ("износ",)


def write_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for row, cells in enumerate([list(FRAME), *FRAME.to_numpy().tolist()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(path)


WRITERS = {
    "a.xlsx": lambda path: FRAME.to_excel(path, startrow=2, startcol=1),
    "a.ods": FRAME.to_excel,
    "a.xls": write_xls,
    "a [1].parquet": pl.DataFrame(FRAME.to_dict("list")).write_parquet,
    "records.json": lambda path: FRAME.to_json(path, orient="records", indent=2),
    "lines.json": lambda path: FRAME.to_json(path, orient="records", lines=True),
    "split.json": lambda path: FRAME.to_json(path, orient="split"),
    "columns.json": FRAME.to_json,
    "wrapped.json": lambda path: path.write_text(json.dumps({"data": FRAME.to_dict("records")})),
    "a.csv.gz": lambda path: path.write_bytes(gzip.compress(FRAME.to_csv().encode())),
    "misnamed.xls": lambda path: FRAME.to_csv(path, sep="\t"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_formats(name, tmp_path):
    path = tmp_path / name
    WRITERS[name](path)
    assert read(path) == read(io.BytesIO(path.read_bytes())) == EXPECTED


@pytest.mark.parametrize("name", ["a.xlsx", "a.xls", "a [1].parquet", "records.json", "a.csv.gz"])
def test_a_file_cut_short_is_refused(name, tmp_path):
    path = tmp_path / name
    WRITERS[name](path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 3])
    assert refusal(path).startswith(name)


def test_sheets(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Pump trial"]}).to_excel(book, sheet_name="Cover", index=False)
        pd.DataFrame({"time": [1, 2]}).to_excel(book, sheet_name="Failed", index=False)
        pd.DataFrame({"time": [5, 6]}).to_excel(book, sheet_name="In use", index=False)
    message = refusal(path)
    assert "--sheet Failed" in message
    assert "--sheet 'In use'" in message
    assert "Cover" not in message
    assert rows_for(read(path, sheet=3)) == lives("5 6")
    assert rows_for(read(path, sheet="failed", survivors_sheet="In use")) == lives("1 2 5+ 6+")


def test_a_sheet_of_survivors_is_never_passed_over(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        cover = pd.DataFrame([["Issued", dt.date(2024, 1, 1)], ["Revision", 3]])
        cover.to_excel(book, sheet_name="Cover", index=False, header=False)
        pd.DataFrame({"time": [1, 2]}).to_excel(book, sheet_name="Failures", index=False)
        pd.DataFrame({"time": [5]}).to_excel(book, sheet_name="Suspensions", index=False)
    assert "--sheet Failures --survivors-sheet Suspensions" in refusal(path)
    assert rows_for(read(path, survivors_sheet="suspensions")) == lives("1 2 5+")


def test_arrow_dates_in_pandas():
    pytest.importorskip("pyarrow")
    days = {"installed": [dt.date(2024, 1, 1)] * 2, "failed": [dt.date(2024, 1, 3), None]}
    frame = pd.DataFrame(days).astype("date32[pyarrow]")
    assert rows_for(read(frame, as_of="2024-01-05")) == lives("2 4+")


def test_workbook_cells_of_every_type(tmp_path):
    path = tmp_path / "book.xlsx"
    pd.DataFrame({"time": [1.234, "2,5", 3]}).to_excel(path, index=False)
    assert rows_for(read(path)) == lives("1.234 2.5 3")
    pd.DataFrame({"time": [1, "x", 3]}).to_excel(path, index=False, startrow=3)
    assert "Row 6, column 'time': 'x'" in refusal(path)
    days = {"installed": [dt.date(2024, 1, 1)] * 2, "failed": [dt.datetime(2024, 1, 2, 12), None]}
    pd.DataFrame(days).to_excel(path, index=False)
    assert rows_for(read(path, as_of="2024-01-05")) == lives("1.5 4+")


def test_data_frames():
    polars = pl.DataFrame(FRAME.to_dict("list"))
    frames = (FRAME, FRAME.convert_dtypes(), FRAME.set_index("Time (h)"), polars, polars.lazy())
    assert [read(frame) for frame in frames] == [EXPECTED] * len(frames)
    assert rows_for(read(pd.Series([4, 2]))) == rows_for(read(pl.Series([4, 2]))) == lives("2 4")
    assert "Row 2, column 'time'" in refusal(pd.DataFrame({"time": [1, np.nan], "failed": [1, 0]}))
    assert "LifeData" in refusal([1, 2])


def test_data_frames_of_dates_and_durations():
    start = pd.to_datetime(["2024-01-01", "2024-01-02"], utc=True)
    frame = pd.DataFrame({"installed": start, "failed": [start[1], pd.NaT]})
    assert rows_for(read(frame, as_of=pd.Timestamp("2024-01-05"))) == lives("1 3+")
    spans = pd.DataFrame(
        {"life": pd.to_timedelta(["90min", "1D"]), "status": pd.Categorical(["F", "S"])}
    )
    assert rows_for(read(spans)) == lives("1.5 24+")


def test_open_files_are_left_open(tmp_path):
    path = tmp_path / "a.csv"
    FRAME.to_csv(path)
    for mode in ("r", "rb"):
        with path.open(mode) as stream:
            assert read(stream) == EXPECTED
            assert not stream.closed


def test_paths_that_are_not_files(tmp_path):
    assert "no file" in refusal(tmp_path / "absent.csv")
    assert "is a folder" in refusal(tmp_path)


def test_standard_input_and_no_polars_until_then():
    script = (
        "import sys; from bathtub.reading import read; print('polars' in sys.modules, "
        "read('-').n_survivors)"
    )
    piped = FRAME.to_csv().encode("utf-16")
    assert subprocess.check_output([sys.executable, "-c", script], input=piped).split() == [
        b"False",
        b"1",
    ]
