"""Known data, written in random layouts, names and forms."""

import json
import random

import numpy as np

import bathtub as bt
from tests.reading import made_up
from tests.reading.made_up import day

TIMES = ["time", "Hours", "Life (h)", "ttf", "Cycles", "km", "Operating hours", "Laufzeit", "age"]
TIMES += ["duration", "Days in service", "t", "Endurance", "horas"]
STATUSES = [
    ("status", "F", "S"),
    ("event", 1, 0),
    ("Failed?", "yes", "no"),
    ("Outcome", "broken", "still running"),
    ("censored", False, True),
    ("Zustand", "Ausfall", "läuft"),
    ("Failure mode", "fatigue", "Suspended"),
    ("flag", 1, 0),
]
COUNTS = ["count", "Qty", "n", "Number of units", "Anzahl"]
BOUNDS = [("lower", "upper"), ("From", "To"), ("left", "right"), ("Last OK", "Found failed")]
FACTORS = {
    "Supplier": ["Acme", "Borg", "Cato"],
    "Temp (C)": [85, 105, 125],
    "Lot": ["L01", "L02", "L03", "L04"],
    "Load": [10, 20],
    "Design": ["old", "new"],
    "Part number": ["PN-100", "PN-200"],
    "Resin": ["R1", "R2", "R3", "R4"],
    "Climate": ["dry", "humid", "cold", "coastal"],
}
SYSTEMS = ["system", "Asset ID", "machine", "Vehicle", "unit", "Serial no", "Anlage", "Equipo"]
SYSTEMS += ["Dredger", "Autoclave", "Gondola", "Ref", "Name"]
VALUES = ["wear", "Crack (mm)", "lumen", "Resistance", "value", "Verschleiß", "y"]


def written(rng, columns, shuffled=True):
    """Columns, by name, as the bytes of a file in a random form."""
    names = list(columns)
    if shuffled:
        rng.shuffle(names)
    rows = list(zip(*(columns[name] for name in names), strict=True))
    names = [rng.choice([name, name, name.upper(), name.replace(" ", "_")]) for name in names]
    form = rng.choice(["text"] * 6 + ["xlsx", "json"])
    if form == "xlsx":
        return made_up.xlsx(names, rows)
    if form == "json":
        return json.dumps([dict(zip(names, r, strict=True)) for r in rows], default=str).encode()
    encoding = rng.choice(["utf-8", "utf-8-sig", "cp1252", "utf-16"])
    return made_up.text(names, rows, rng.choice(",,;\t"), encoding)


def lives_table(seed):
    """A file of lives, the options that it needs, and the data."""
    rng = random.Random(seed)
    n = rng.choice([6, 12, 30, 80])
    factor = rng.choice(list(FACTORS))
    levels = [rng.choice(FACTORS[factor]) for _ in range(n)]
    rows = [(*life, level) for life, level in zip(made_up.lives(seed, n), levels, strict=True)]
    order = rng.choice([None, lambda r: r[0], lambda r: (str(r[2]), r[0])])
    ages, failed, levels = zip(*(sorted(rows, key=order) if order else rows), strict=True)
    layout = rng.choice(["failures", "status", "status", "counts", "bounds", "dates", "parts"])
    failed = [True] * n if layout == "failures" else failed
    counts = [rng.choice([1, 1, 2, 3, 15]) if layout == "counts" else 1 for _ in ages]
    lower, upper = list(ages), [age if f else np.inf for age, f in zip(ages, failed, strict=True)]
    options = {}
    if layout == "bounds":
        lower, upper = (
            [a // 50 * 50 for a in ages],
            [u // 50 * 50 + 50 if u < np.inf else u for u in upper],
        )
        low, high = rng.choice(BOUNDS)
        columns = {low: lower, high: [u if u < np.inf else None for u in upper]}
    elif layout in ("dates", "parts"):
        options = {"as_of": day(9000)}
        ends = [rng.randrange(7000, 9000) if f else 9000 for f in failed]
        starts = [day(end - age) for end, age in zip(ends, ages, strict=True)]
        ends = [day(end) if f else None for end, f in zip(ends, failed, strict=True)]
        columns = {"installed": starts, "failure": ends}
        if layout == "parts":
            columns = {
                f"{name} {part}": [date and getattr(date, part) for date in dates]
                for name, dates in columns.items()
                for part in ("year", "month", "day")
            }
    else:
        columns = {rng.choice(TIMES): ages}
        if layout != "failures":
            name, yes, no = rng.choice(STATUSES)
            columns[name] = [yes if f else no for f in failed]
        if layout == "counts":
            columns[rng.choice(COUNTS)] = counts
    others = {
        factor: levels,
        rng.choice(["Serial", "ID", "Pump"]): [f"A{100 + i}" for i in range(n)],
        rng.choice(["Weight (kg)", "Thickness", "Price"]): [
            rng.gauss(50, 4) // 0.5 / 2 for _ in ages
        ],
        "Comment": [rng.choice(["", "see log", 'cracked, 2" long']) for _ in ages],
    }
    columns |= {name: cells for name, cells in others.items() if rng.random() < 0.45}
    return written(rng, columns), options, bt.LifeData.from_intervals(lower, upper, counts)


def other_table(seed):
    """A file whose rows are not lives, and its kind."""
    rng = random.Random(seed)
    kind = rng.choice(["repairs", "measurements", "exposure", "stops"])
    system, time = rng.choice(SYSTEMS), rng.choice(["hours", "age", "Cycles", "km", "Laufzeit"])
    tag = rng.choice(["{}", "M{}", "EQ-10{}", "70{}"]).format
    units = rng.choice([3, 6, 15])
    rows = (
        made_up.wear(seed, units, rng.choice([5, 12]))
        if kind == "measurements"
        else made_up.repairs(seed, units)
    )
    order = rng.choice([None, None, lambda r: r[1], lambda r: (r[0], -r[1])])
    names, ages, thirds = zip(*(sorted(rows, key=order) if order else rows), strict=True)
    columns = {system: list(map(tag, names)), time: ages}
    if kind == "measurements":
        columns[rng.choice(VALUES)] = thirds
    elif kind == "repairs" and rng.random() < 0.6:
        name, yes, no = rng.choice(STATUSES[:4])
        columns[name] = [yes if failed else no for failed in thirds]
    elif kind == "exposure":
        count = rng.choice(["failures", "Repairs", "No. of breakdowns", "Ausfälle", "events"])
        columns[system] = list(map(tag, range(1, len(ages) + 1)))
        columns[count] = [int(rng.expovariate(2000 / (age + 4000))) for age in ages]
    elif kind == "stops":
        length = rng.choice(["Duration (min)", "Downtime", "Minutes", "Hours lost", "Dauer"])
        columns[rng.choice(["Date", "Timestamp", "Failure date"])] = [
            day(a / 8) for a in columns.pop(time)
        ]
        columns[length] = [round(rng.expovariate(0.3) + 0.1, 1) for _ in ages]
    return written(rng, columns), kind
