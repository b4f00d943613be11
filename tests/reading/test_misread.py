"""Made-up files in the layouts of published ones, each with two more of its kind."""

import io
import json
import re
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlwt

import bathtub as bt
from bathtub.reading.findings import NotLivesError
from tests.reading import made_up
from tests.reading.made_up import day, ods, ods_cell, text, with_stored, xlsx

FOLDER = Path(__file__).parent / "misread"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8"))
KINDS = {"wear": "measurements", "sensor": "measurements", "repair": "repairs"}
KINDS |= {"exposure": "exposure", "downtime": "stops"}

LIVES, REPAIRS, WEAR = made_up.lives(1), made_up.repairs(2), made_up.wear(3)
FACTS = {"units": 24, "failures": sum(f for _, f in LIVES), "ages": sum(a for a, _ in LIVES)}
FRAME = pd.DataFrame({"run hours": [a for a, _ in LIVES], "failed": [f for _, f in LIVES]})
COUNTS = [1 + n % 4 for n in range(24)]
COUNTED = {
    "units": sum(COUNTS),
    "failures": sum(n * f for n, (_, f) in zip(COUNTS, LIVES, strict=True)),
    "ages": sum(n * a for n, (a, _) in zip(COUNTS, LIVES, strict=True)),
}
BOUNDS = [(a // 100 * 100, a // 100 * 100 + 100) for a, _ in LIVES]
BOUNDED = {"units": 24, "failures": 24, "ages": sum(low for low, _ in BOUNDS)}
LAST_CYCLES = {"units": 3, "failures": 3, "ages": 31 + 18 + 44}
CYCLES = [(u, c) for u, last in enumerate((31, 18, 44), 1) for c in range(1, last + 1)]
NOISE = np.random.default_rng(4).normal(20, 1, 200).round(2).tolist()
DATED = [[day(0), day(a) if f else None, day(9000)] for a, f in LIVES]
DATES = ["installed", "failed on", "last seen"]


def rows(make):
    return [make(n, age, failed) for n, (age, failed) in enumerate(LIVES)]


def with_first(table, column, value):
    return [[*table[0][:column], value, *table[0][column + 1 :]], *table[1:]]


def xls(header, table, write):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for r, row in enumerate([header, *table]):
        for c, cell in enumerate(row):
            if cell is not None:
                sheet.write(r, c, cell if isinstance(cell, int) else str(cell))
    write(sheet)
    book.save(content)
    return content.getvalue()


def ods_rows(header, table):
    return [
        [
            c if str(c).startswith("<") else ods_cell(c if c is None or type(c) is int else str(c))
            for c in row
        ]
        for row in [header, *table]
    ]


ODS_ERROR = ods_cell("", 'table:formula="of:=1/0" calcext:value-type="error"')
COVERED = "<table:covered-table-cell/>"
SITES = rows(lambda n, a, f: [{0: "North", 12: "South"}.get(n), a, "F" if f else "S"])
SPANNED = [[ods_cell(s, 'table:number-rows-spanned="12"') if s else COVERED, *r] for s, *r in SITES]
TWO_FAILED = {"units": 24, "failures": FACTS["failures"] + 1}

VARIANTS = {
    "classes-with-gaps.csv": [
        (
            text(["from", "to", "qty"], [(0, 99, 4), (100, 199, 9), (300, 399, 5), (400, 499, 2)]),
            {"units": 20, "ages": 3200, "width": 100},
        ),
        (
            text(["n", "life (h)"], [(3, "0-4.9"), (8, "5-9.9"), (5, "10-14.9")], ";"),
            {"units": 16, "meet": True},
        ),
    ],
    "bounds-and-a-third-age.csv": [
        (text(["x", "a", "b"], [(3000 + n * n, *b) for n, b in enumerate(BOUNDS)]), BOUNDED),
        (text(["good", "bad", "age"], [(*b, 3 + n % 4) for n, b in enumerate(BOUNDS)]), BOUNDED),
    ],
    "status-beside-count.csv": [
        (
            text(["failures", "hours", "status"], rows(lambda n, a, f: (COUNTS[n], a, int(f)))),
            COUNTED,
        ),
        (
            text(["km", "failed", "No. of claims"], rows(lambda n, a, f: (a, "ny"[f], COUNTS[n]))),
            COUNTED,
        ),
    ],
    "age-is-a-covariate.csv": [
        (text(["stime", "status", "age"], rows(lambda n, a, f: (a, int(f), 40 + n))), FACTS),
        (text(["Years", "Endurance", "Failed"], rows(lambda n, a, f: (1 + n % 3, a, f))), FACTS),
    ],
    "wear-measurements.csv": [
        (text(["Rissmaß", "Probe", "Zyklen"], [(v, f"K{u}", a) for u, a, v in WEAR], ";"), None),
        (text(["tyre", "checked", "tread"], [(u, day(a / 10), 9 - v) for u, a, v in WEAR]), None),
    ],
    "wear-measurements-wide.csv": [
        (
            text(
                ["weeks", "left", "centre", "rear"],
                [(2 * s, *(WEAR[8 * u + s][2] for u in range(3))) for s in range(8)],
            ),
            None,
        ),
        (
            text(
                ["lamp", *(f"h{500 * s}" for s in range(1, 9))],
                [(f"L{u}", *(v for *_, v in g)) for u, g in groupby(WEAR, lambda r: r[0])],
            ),
            None,
        ),
    ],
    "sensor-log.csv": [
        (
            text(
                ["s1", "time", "rig"],
                [
                    (NOISE[n], c, "ABC"[u - 1])
                    for n, (u, c) in enumerate(sorted(CYCLES, key=lambda r: r[1]))
                ],
            ),
            LAST_CYCLES,
        ),
        (
            text(
                ["disk", "day", "failure", "smart_5"],
                [(f"Z{u}", c, int((u, c + 1) not in CYCLES), c // 9) for u, c in CYCLES],
            ),
            LAST_CYCLES,
        ),
    ],
    "repair-log.csv": [
        (
            text(
                ["status", "miles", "tram"],
                [("FS"[not f], a, 400 + s) for s, a, f in REPAIRS[::-1]],
            ),
            None,
        ),
        (
            text(
                ["crane", "hours", "type"],
                [
                    (f"C-{s}", a, "failure" if f else "end")
                    for s, a, f in sorted(REPAIRS, key=lambda r: r[1])
                ],
            ),
            None,
        ),
    ],
    "repair-log-no-status.csv": [
        (text(["Kennung", "Laufleistung"], [(f"LK{s}", a) for s, a, _ in REPAIRS], ";"), None),
        (
            text(
                ["WO", "Asset name", "Date", "Meter (h)"],
                [
                    (900 + n, "ABCDE"[s - 1] * 3, day(a / 9), a)
                    for n, (s, a, _) in enumerate(REPAIRS)
                ],
            ),
            None,
        ),
    ],
    "exposure-and-counts.csv": [
        (text(["route", "repairs", "km"], rows(lambda n, a, f: (f"R{n}", n % 5, 90 * a))), None),
        (text(["total hours", "breakdowns"], rows(lambda n, a, f: (20 * a, n % 7))), None),
    ],
    "downtime-is-no-life.csv": [
        (
            text(
                ["Timestamp", "Reason", "Minutes"],
                rows(lambda n, a, f: (day(9 * n), "jam", a // 30)),
            ),
            None,
        ),
        (
            text(
                ["Press", "From", "To"],
                rows(
                    lambda n, a, f: (n % 3, f"{day(9 * n)} 08:00", f"{day(9 * n)} 09:{a % 60:02}")
                ),
            ),
            None,
        ),
    ],
    "survivors-named-in-mode.csv": [
        (
            text(
                ["Cause", "Miles"],
                rows(lambda n, a, f: (("leak", "crack")[n % 2] if f else "No failure", a)),
            ),
            FACTS,
        ),
        (
            text(
                ["Zeit", "Ausfallart"], rows(lambda n, a, f: (a, "Lager" if f else "zensiert")), ";"
            ),
            FACTS,
        ),
    ],
    "start-end-event-censor.csv": [
        (
            text(
                ["censored", "failed", "begin", "end time"],
                rows(lambda n, a, f: (int(not f), int(f), 0.0, a)),
            ),
            FACTS,
        ),
        (
            text(
                ["start", "hours", "status", "suspended"],
                rows(lambda n, a, f: (0, a, "SF"[f], "yn"[f])),
            ),
            FACTS,
        ),
    ],
    "printed-frame.txt": [
        (FRAME.set_axis(list("abcdefgh") * 3).to_string(show_dimensions=True).encode(), FACTS),
        (
            (
                "# A tibble: 24 × 2\n    time status\n   <dbl>  <int>\n"
                + "".join(rows(lambda n, a, f: f"{n + 1:2} {a:5} {f:6}\n"))
            ).encode(),
            FACTS,
        ),
    ],
    "ditto-marks.csv": [
        (
            (
                "site;hours;status\n"
                + "".join(rows(lambda n, a, f: f"{chr(34) if n % 5 else 'York'};{a};{'SF'[f]}\n"))
            ).encode(),
            FACTS,
        ),
        (
            (
                "hours,note,status\n"
                + "".join(
                    rows(
                        lambda n, a, f: (
                            f"{a},{ {2: chr(34) + 'new', 9: '4' + chr(34)}.get(n, '') },{'SF'[f]}\n"
                        )
                    )
                )
            ).encode(),
            FACTS,
        ),
    ],
    "error-cell-date.xlsx": [
        (xlsx(DATES, with_first(DATED, 1, "#N/A")), None),
        (ods(ods_rows(DATES, with_first(DATED, 1, ODS_ERROR))), None),
    ],
    "formula-without-value.xlsx": [
        (with_stored(xlsx(DATES, with_first(DATED, 1, "=A2+30")), 0), None),
        (xls(DATES, DATED, lambda sheet: sheet.write(1, 1, xlwt.Formula("A2+30"))), None),
    ],
    "error-cell-bound.xlsx": [
        (xlsx(["from", "to"], with_first(BOUNDS, 1, "#VALUE!")), None),
        (
            xls(["left", "right"], BOUNDS, lambda sheet: sheet.row(1).set_cell_error(1, "#N/A!")),
            None,
        ),
    ],
    "merged-group.xlsx": [
        (ods(ods_rows(["group", "hours", "status"], SPANNED)), FACTS | {"units in North": 12}),
        (
            xls(["group", "hours", "status"], SITES, lambda sheet: sheet.merge(1, 12, 0, 0)),
            FACTS | {"units in North": 12},
        ),
    ],
    "merged-date.xlsx": [
        (xlsx(DATES, DATED, ["B2:B3", "A2:A25"]), TWO_FAILED),
        (xls(DATES, DATED, lambda sheet: sheet.merge(1, 2, 1, 1)), TWO_FAILED),
    ],
}
FILES = [
    pytest.param(name, content, facts, id=f"{name}-{number}")
    for name, case in CASES.items()
    for number, (content, facts) in enumerate(
        [((FOLDER / name).read_bytes(), case["facts"]), *VARIANTS[name]]
    )
]


def facts_of(data):
    starts, ends = np.unique(data.lower), np.unique(data.upper)
    north = data.by_group().get("North") if data.group_names else None
    return {
        "units": data.n_units,
        "failures": data.n_failures,
        "ages": float(data.lower @ data.count),
        "meet": np.array_equal(starts[1:], ends[:-1]),
        "width": float((data.upper - data.lower).min()),
        "units in North": north and north.n_units,
    }


@pytest.mark.parametrize(("name", "content", "facts"), FILES)
def test_it_is_read_rightly_or_the_first_choice_reads_it_rightly(name, content, facts):
    may_ask, kind = CASES[name]["may_ask"], KINDS.get(name.split("-")[0])
    try:
        data, error = bt.read(io.BytesIO(content)), None
    except bt.DataError as refusal:
        data, error = None, refusal
    assert getattr(error, "kind", None) == kind
    if error:
        assert may_ask is True or re.search(may_ask or "^$", str(error))
    if facts is None:
        assert isinstance(error, NotLivesError) or re.search(r"cell [BC]\d", str(error))
        return
    if error:
        first = next(choice for choice in error.choices if choice.options)
        data = bt.read(io.BytesIO(content), **first.options)
    assert {name: facts_of(data)[name] for name in facts} == facts


@pytest.mark.parametrize(("name", "content", "facts"), FILES)
def test_every_option_offered_gives_data(name, content, facts):
    try:
        bt.read(io.BytesIO(content))
    except bt.AmbiguityError as error:
        for choice in filter(lambda choice: choice.options, error.choices):
            assert bt.read(io.BytesIO(content), **choice.options).n_failures, choice


@pytest.mark.parametrize(
    "printed",
    [
        str(FRAME),
        str(FRAME.rename_axis("id")),
        str(FRAME.rename(columns={"run hours": "t"}).set_axis(range(90, 138, 2))),
        "    time status\n" + "".join(rows(lambda n, a, f: f"{n + 1:2}: {a:4} {f:6}\n")),
    ],
    ids=["pandas", "named index", "filtered", "data.table"],
)
def test_printed_frames(printed):
    data = bt.read(io.StringIO(printed))
    assert {name: facts_of(data)[name] for name in FACTS} == FACTS


def test_frames_printed_by_polars_and_vectors_by_r():
    frame = pl.DataFrame({"time": [5.5, 8, 9], "status": ["F", "S", "F"]})
    assert bt.read(io.StringIO(str(frame))) == bt.LifeData([5.5, 9], [8])
    assert bt.read(io.StringIO("[1] 12 30 41\n[4] 55\n")) == bt.LifeData([12, 30, 41, 55])


@pytest.mark.parametrize("library", [pd, pl])
def test_a_printed_frame_that_is_cut_short_is_refused(library):
    frame = library.DataFrame({"time": range(1, 200), "failed": 1})
    with pytest.raises(bt.DataError, match="cut short"):
        bt.read(io.StringIO(str(frame)))
