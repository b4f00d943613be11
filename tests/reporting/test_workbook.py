"""The workbook, as another library reads it."""

import openpyxl
import pytest

import bathtub as bt
from bathtub.reporting import workbook

AARSET = bt.datasets.load("aarset")
FAMILIES = ["weibull", "additive_weibull"]


def sheets(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def test_numbers_are_numbers(tmp_path):
    analysis = bt.analyze(AARSET, families=FAMILIES, planned_cost=1, failure_cost=10, warranty=5)
    table = bt.life_table(analysis.estimate, at=[30])
    bt.write_report(analysis, tmp_path / "a.xlsx", table=table)
    book = sheets(tmp_path / "a.xlsx")
    assert list(book) == ["Summary", "Figures", "Decisions", "Ranking", "Data"]
    b10, figures = analysis.figures["b10"], {row[0]: row[1:4] for row in book["Figures"]}
    assert figures["B10 life (10% failed)"] == pytest.approx((b10.estimate, b10.lower, b10.upper))
    assert figures["Reliability at 30"] == pytest.approx(table.reliabilities[0][1:4])
    times = [row[2] for row in book["Decisions"] if row[0].startswith("Replace")]
    assert times[0] == pytest.approx(analysis.decisions["replacement_for_cost"].time)
    assert book["Ranking"][1][4] == pytest.approx(-206.096, abs=1e-3)


def test_text_stays_text_and_the_data_read_back(tmp_path):
    names = ["=1+1", "http://example.invalid", "007"] * 4
    data = bt.LifeData.from_times(range(1, 13), [1, 1, 1, 0] * 3, group=names, unit="hours")
    bt.write_report(bt.analyze(data, families="weibull"), path := tmp_path / "a.xlsx", title="=A1")
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {"=1+1", "=A1", "007"} <= {cell.value for cell in cells if cell.data_type == "s"}
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert bt.read(path, sheet="Data", group="group") == data


def test_groups_and_data_with_no_model(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 40)
    groups = bt.analyze_groups(
        {"a": AARSET, "b": bt.datasets.load("wang")}, families=FAMILIES, jobs=1
    )
    bt.write_report(groups, tmp_path / "g.xlsx")
    book = sheets(tmp_path / "g.xlsx")
    assert sorted(row[0] for row in book["Groups"][1:]) == ["a", "b"]
    assert sum(row[2] for name in ("Data", "Data 2") for row in book[name][1:]) == 50 + 18
    bt.write_report(bt.analyze(bt.LifeData([], [5, 9, 9])), tmp_path / "n.xlsx")
    assert "Bound" in dict(sheets(tmp_path / "n.xlsx")["Summary"])


def test_only_its_own_workbook_is_replaced(tmp_path):
    analysis, path = bt.analyze(AARSET, families="weibull"), tmp_path / "a.xlsx"
    bt.write_report(analysis, path)
    first = path.read_bytes()
    bt.write_report(analysis, path)
    assert path.read_bytes() == first
    openpyxl.Workbook().save(path)
    with pytest.raises(bt.DataError, match="your own work"):
        bt.write_report(analysis, path)
