import io

import numpy as np
import polars as pl
import pytest

from bathtub.errors import AmbiguityError, DataError
from bathtub.reading.repairs.reader import read_repairs
from tests.support.repairs import EXPECTED, RECORDS, each_record, record


def read(rows, **options):
    """Rows are parted by `|`."""
    return read_repairs(io.StringIO(rows.replace("|", "\n")), **options)


def facts(log):
    return log.age.tolist(), log.start.tolist(), log.end.tolist(), log.assumed_end


@each_record()
def test_published_records(name):
    log = read_repairs(RECORDS / EXPECTED[name]["file"], unit=EXPECTED[name]["unit"])
    assert log == record(name)
    assert (log.n_systems, log.n_failures) == (EXPECTED[name]["systems"], EXPECTED[name]["events"])


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ("pump,hours|A,10|A,30|B,25", {}, ([10, 30, 25], [0, 0], [30, 25], "last_row")),
        ("pump,hours|A,10|,30|B,25", {"as_of": "40"}, ([10, 30, 25], [0, 0], [40, 40], None)),
        ("pump,TBF|A,10|B,25|A,5", {"as_of": 40}, ([10, 15, 25], [0, 0], [40, 40], None)),
        ("hours|5|40|43", {"as_of": 99}, ([5, 40, 43], [0], [99], None)),
        ("hours|9|4|7", {"layout": "repair_gaps"}, ([9, 13, 20], [0], [20], "last_row")),
        (
            "pump,hours,entry age,end age|A,10,5,50|A,30,5,50|B,25,0,60",
            {},
            ([10, 30, 25], [5, 0], [50, 60], None),
        ),
        (
            "id,start,stop,event|1,2,10,1|1,10,30,1|1,30,44,0|2,0,25,0",
            {},
            ([10, 30], [2, 0], [44, 25], None),
        ),
        (
            "truck,km,work|A,10,repair|A,20,PM|A,30,corrective|A,35,end|B,25,PM|B,50,end",
            {},
            ([10, 30], [0, 0], [35, 50], None),
        ),
        (
            "pump,month,failures|A,1,2|A,2,0|A,3,0|B,1,0|B,2,1",
            {},
            ([1, 2], [0, 0], [3, 2], None),
        ),
        (
            "asset,installed,failure date|A,2024-01-01,2024-01-11|A,2024-01-01,2024-01-21"
            "|B,2024-01-06,",
            {"as_of": "2024-01-31"},
            ([10, 20], [0, 0], [30, 25], None),
        ),
        (
            "asset,installed,failure date,retired date|A,2024-01-01,2024-01-11,2024-01-16"
            "|B,2024-01-06,2024-01-21,",
            {"log_start": "2024-01-04"},
            ([10, 15], [3, 0], [15, 15], "end_of_log"),
        ),
        (
            "asset,date,downtime (h)|A,13/01/2024,3|B,01/01/2024,5|A,03/01/2024,1",
            {"unit": "hours"},
            ([48, 288, 0], [0, 0], [288, 288], "end_of_log"),
        ),
    ],
)
def test_logs_as_they_are_kept(rows, options, expected):
    assert facts(read(rows, **options)) == expected


def test_totals():
    log = read("pump,hours,failures|A,100,0|B,250,3|C,80,1")
    assert (log.has_ages, log.exposure, log.n_failures, log.unit) == (False, 430, 4, "hours")


def test_costs_that_cannot_be_used_are_left_out_unless_asked_for():
    assert read("pump,hours,cost|A,1,$5|A,2,$7.5").cost.tolist() == [5, 7.5]
    log = read(rows := "pump,hours,cost|A,1,5|A,2,|A,3,4")
    assert log.cost is None
    assert any("costs were left out. Row 3" in note for note in log.notes)
    with pytest.raises(DataError, match="Row 3"):
        read(rows, cost="cost")


@pytest.mark.parametrize(("opening", "is_late"), [(3000, True), (0, False)])
def test_a_log_that_begins_long_after_the_systems_did(opening, is_late):
    rng = np.random.default_rng(0)
    installed = np.arange(20).repeat(30) * 180
    day = rng.integers(installed + 1, 4000)
    frame = pl.DataFrame({"asset": installed // 180, "installed": installed, "failure date": day})
    frame = frame.filter(day >= opening).cast({"installed": pl.Date, "failure date": pl.Date})
    assert read_repairs(frame).start.max() == (day[day >= opening].min() if is_late else 0)


def test_a_long_log_keeps_its_equal_rows_in_order():
    frame = pl.DataFrame(
        {"pump": np.arange(150_000) % 3, "TBF": np.tile([1, 1, 1, 2, 2, 2], 25_000)}
    )
    log = read_repairs(frame)
    assert (log.n_failures, log.age[:4].tolist()) == (150_000, [1, 3, 4, 6])


@pytest.mark.parametrize(
    ("rows", "failures"),
    [("pump,hours|A,9|A,4|A,7|A,2", 4), ("pump,hours,job|A,1,leak|A,2,PM|A,3,noise", 2)],
)
def test_each_answer_to_a_question_reads_the_log(rows, failures):
    with pytest.raises(AmbiguityError) as asked:
        read(rows)
    answers = [choice.options for choice in asked.value.choices if choice.options]
    assert {read(rows, **options).n_failures for options in answers} == {failures}


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("pump,hours|A,10|A,30", {"as_of": 20}, "Row 3.*past the end"),
        ("pump,hours|A,10|A,30", {"as_of": "2024-01-01"}, "ages, not dates"),
        ("pump,hours|A,10|A,-3", {}, "Row 3.*not a possible age"),
        ("pump,hours|A,1|B,2|A,3|,4", {}, "Row 5.*names no system"),
        ("pump,hours,part|A,1,x|A,2,y", {"group": "part"}, "holds whole systems"),
        ("id,start,stop,event|1,0,10,1|1,20,30,0", {}, "Row 3.*break"),
        ("pump,part|A,x|A,y", {}, "No column holds the age"),
        ("pump,hours|A,10", {"lower": "hours"}, "does not apply to a repair log"),
        ("pump,hours|A,10", {"layout": "times"}, "Choose from"),
    ],
)
def test_refusals(rows, options, message):
    with pytest.raises(DataError, match=message):
        read(rows, **options)
