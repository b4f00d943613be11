"""Simulated tables of each kind, as rows, and the files that hold them."""

import csv
import datetime as dt
import io
import re
import zipfile

import numpy as np
import openpyxl

DAY = dt.date(2021, 3, 1)


def text(header, rows, delimiter=",", encoding="utf-8"):
    content = io.StringIO()
    csv.writer(content, delimiter=delimiter).writerows([header, *rows])
    return content.getvalue().encode(encoding)


def xlsx(header, rows, merged=()):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [header, *rows]:
        book.active.append(list(row))
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(content)
    return content.getvalue()


def with_stored(content, *values):
    """The same xlsx workbook, with these values stored for its formulas."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    for value in values:
        parts[sheet], found = re.subn(r"<v ?/>|<v></v>", f"<v>{value}</v>", parts[sheet], count=1)
        assert found
    return zipped(parts)


def ods(*sheets):
    """A workbook from each sheet's rows, which are lists of `ods_cell`, or raw XML."""
    names = ("office", "table", "text", "calcext")
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in names)
    tables = "".join(
        f'<table:table table:name="S{number}">'
        + "".join(
            row if isinstance(row, str) else f"<table:table-row>{''.join(row)}</table:table-row>"
            for row in rows
        )
        + "</table:table>"
        for number, rows in enumerate(sheets, 1)
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def ods_cell(value=None, attributes=""):
    if isinstance(value, str):
        attributes += ' office:value-type="string"'
    elif value is not None:
        attributes += f' office:value-type="float" office:value="{value}"'
    shown = "" if value is None else f"<text:p>{value}</text:p>"
    return f"<table:table-cell {attributes}>{shown}</table:table-cell>"


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def lives(seed, n=24):
    """(age, failed) of each unit."""
    rng = np.random.default_rng(seed)
    ages = np.ceil(1000 * rng.weibull(rng.uniform(0.9, 3), n)).astype(int) + 1
    return list(zip(ages.tolist(), [True, False, *(rng.random(n - 2) < 0.7).tolist()], strict=True))


def repairs(seed, systems=5):
    """(system, age, failed), with a last row for the end of each system's record."""
    rng = np.random.default_rng(seed)
    rows = []
    for system in range(1, systems + 1):
        ages = np.cumsum(np.ceil(rng.exponential(600, rng.integers(4, 10)))).astype(int).tolist()
        rows += [(system, age, age != ages[-1]) for age in ages]
    return rows


def wear(seed, units=5, readings=8):
    """(unit, age, value)."""
    rng = np.random.default_rng(seed)
    return [
        (unit, 500 * step, round(float(rate * step + rng.normal(0, 0.02)), 2))
        for unit, rate in enumerate(rng.uniform(0.2, 0.5, units), 1)
        for step in range(1, readings + 1)
    ]


def day(number):
    return DAY + dt.timedelta(days=int(number))
