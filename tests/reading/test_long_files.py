"""Files read in many blocks, shrunk here so that a few thousand rows make a long file."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import polars as pl
import pytest

import bathtub as bt
from bathtub.reading import limits, read
from bathtub.reading.formats import encoding, frames
from bathtub.reading.rows import merging, row_filter
from tests.reading.shorthand import refusal

ROWS = 6000
DEEP = 4000
AGES = np.random.default_rng(0).integers(1, 40, ROWS)
FAILED = np.arange(ROWS) % 3 > 0
EXPECTED = bt.LifeData.from_times(AGES, FAILED)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(encoding, "FIRST_BLOCK", 2001)
    monkeypatch.setattr(encoding, "BLOCK", 15_001)
    monkeypatch.setattr(frames, "_BATCH_CELLS", 2000)
    monkeypatch.setattr(merging, "SAMPLE_ROWS", 500)
    monkeypatch.setattr(merging, "_REMERGE_ROWS", 200)
    monkeypatch.setattr(row_filter, "_CLOSE_LOOK_ROWS", 100)


def fleet(extra=None, delimiter=",", ending="\n", codec="utf-8"):
    """The fleet as a file, with an `extra` line as row DEEP."""
    lines = ["serial,time,status"]
    lines += [f"SN{n},{AGES[n]},{'F' if FAILED[n] else 'S'}" for n in range(ROWS)]
    lines = [line.replace(",", delimiter) for line in lines]
    if extra is not None:
        lines.insert(DEEP - 1, extra)
    return io.BytesIO(ending.join(lines).encode(codec))


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"delimiter": " "},
        {"delimiter": ", ", "ending": ",\r\n"},
        {"delimiter": "\t", "ending": "\r\n", "codec": "utf-16"},
        {"ending": "\r"},
        {"extra": ""},
        {"extra": " , ,"},
        {"extra": "serial,time,status"},
        {"extra": "Subtotal,999,"},
        {"extra": "# checked, twice, by day, and night"},
    ],
    ids=str,
)
def test_every_row_is_counted_once(form):
    assert read(fleet(**form)) == EXPECTED


@pytest.mark.parametrize("extra", ['"two\nlines",7.5,F', '4" pipe,7.5,failed', 'Ü, "7.5",F,,'])
def test_an_unusual_row_deep_in_the_file(extra):
    data = read(fleet(extra, codec="cp1252"))
    assert data == bt.LifeData.from_times([*AGES, 7.5], [*FAILED, True])


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("X,abc,F", "Row 4,000, column 'time': 'abc'"),
        ("X,,", "Row 4,000, column 'time': the empty cell"),
        ("X,5,1", "Row 4,000, column 'status': '1'"),
        ("X,5 d,F", "Row 4,000, column 'time': '5 d'"),
        ("X;5;F", "Row 4,000, column 'time'"),
        ("X,5,5,F", "Row 4,000 has 4 cells"),
        ('"X,5,F', "Row 4,000 has a quotation mark"),
    ],
)
@pytest.mark.parametrize("form", [{}, {"ending": "\r\n", "codec": "utf-16"}], ids=str)
def test_a_bad_row_deep_in_the_file(extra, message, form):
    assert message in refusal(fleet(extra, **form))


def test_a_doubtful_number_deep_in_the_file():
    assert "--decimal" in refusal(fleet("X;1.250;F", delimiter=";"))


@pytest.mark.parametrize("name", ["xyz", "censored"])
def test_a_status_that_only_varies_late_is_not_overlooked(name):
    table = f"time,{name} / " + " / ".join(f"{age},{int(n > DEEP)}" for n, age in enumerate(AGES))
    assert "--failed 1" in refusal(table)


def test_counts_and_groups_are_merged():
    frame = pl.DataFrame({"time": AGES, "failed": FAILED, "qty": 3, "group": AGES % 2})
    expected = bt.LifeData.from_times(AGES, FAILED, [3] * ROWS, group=AGES % 2)
    assert read(io.StringIO(frame.write_csv())) == read(frame) == expected


def test_parquet(tmp_path):
    path = tmp_path / "fleet.parquet"
    frame = pl.DataFrame({"id": range(ROWS), "time": AGES, "failed": FAILED})
    frame.write_parquet(path, row_group_size=1000)
    assert read(path) == EXPECTED
    frame.with_columns(frame["time"].scatter(DEEP - 1, -2)).write_parquet(path)
    assert "Row 4,000, column 'time': '-2'" in refusal(path)


@pytest.mark.parametrize(
    ("limit", "value"),
    [("FILE_BYTES", 1000), ("ROWS", 1000), ("DISTINCT_ROWS", 10), ("COLUMNS", 2)],
)
def test_limits(limit, value, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    assert f"limit of {value:,}" in refusal(fleet())


def test_the_size_limit_counts_unpacked_bytes(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    assert "limit of 10,000" in refusal(io.BytesIO(gzip.compress(b"5\n" * 20_000)))


def test_a_workbook_that_unpacks_too_far(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 10_000)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 20_000)
    assert "unpacked workbook" in refusal(io.BytesIO(content.getvalue()))


def test_a_stray_cell_in_the_far_corner_of_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 5, 1
    book.save(tmp_path / "far.xlsx")
    assert "stray cell" in refusal(tmp_path / "far.xlsx")
