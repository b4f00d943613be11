"""What a table is, lives from logs, covariates, and the preview."""

import io
import pickle

import numpy as np
import polars as pl
import pytest

import bathtub as bt
from bathtub.reading import read
from bathtub.reading.findings import NotLivesError, pooled_columns
from bathtub.reading.previews import preview
from tests.reading import made_up
from tests.reading.random_tables import lives_table, other_table
from tests.reading.shorthand import file, lives, refusal, rows_for

LOG = "truck,km,status,part / A,100,F,tyre / A,250,F,pad / A,400,F,tyre / A,500,S, / " + (
    "B,50,F,pad / B,90,F,pad / B,300,S,"
)


def outcomes(content, options, depth=3):
    """The data that a file gives, or all those to which its questions lead."""
    try:
        return [rows_for(read(io.BytesIO(content), **options))]
    except bt.AmbiguityError as error:
        choices = [choice.options for choice in error.choices if choice.options and depth]
        return [
            None,
            *(rows for c in choices for rows in outcomes(content, options | c, depth - 1)),
        ]


def test_random_layouts_give_the_same_data_or_a_question_that_leads_to_them():
    asked = 0
    for seed in range(1000, 1150):
        content, options, expected = lives_table(seed)
        first, *answers = outcomes(content, options)
        assert rows_for(expected) in ([first] if first else answers), seed
        asked += first is None
    assert asked < 15


def test_random_tables_of_other_kinds_are_told_apart():
    told = 0
    for seed in range(1000, 1100):
        content, kind = other_table(seed)
        found = preview(io.BytesIO(content)).kind
        # Rows sorted by age, under a name that is not known, carry no sign of being a repair log.
        assert found in (kind, None) or (kind, found) == ("repairs", "lives"), seed
        told += found == kind
    assert told >= 90


def test_the_error_carries_the_kind_and_the_columns():
    with pytest.raises(NotLivesError) as caught:
        read(file(LOG))
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.kind == "repairs"
    assert error.columns == {"system": "truck", "time": "km", "status": "status", "part": "part"}
    assert read(file(LOG), layout="lives").n_units == 7


def test_naming_the_age_does_not_make_a_log_a_list_of_lives():
    assert "repair log" in refusal(LOG, time="km", status="status")


def test_a_log_in_no_order_is_asked_about():
    rows = np.random.default_rng(0).permutation([row[:2] for row in made_up.repairs(5)]).tolist()
    assert "may be a repair log" in refusal(io.BytesIO(made_up.text(["unit", "hours"], rows)))


@pytest.mark.parametrize(
    ("name", "tag", "noted"),
    [("Dredger", "70{}", True), ("Ref", "EQ-{}", True), ("Lot", "L{}", False)],
)
def test_a_log_that_nothing_marks_is_read_with_a_note(name, tag, noted):
    rows = sorted(([tag.format(r[0]), r[1]] for r in made_up.repairs(5)), key=lambda r: r[1])
    data = read(io.BytesIO(made_up.text([name, "hours"], rows)))
    assert (f"repair log: set --system {name}" in " ".join(data.notes)) == noted


def test_a_long_log_is_known_and_read_by_all_its_rows():
    frame = pl.DataFrame(
        {"engine": np.repeat(np.arange(600), 200), "cycle": [*range(1, 201)] * 600}
    )
    frame = frame.filter(pl.col("cycle") <= 200 - pl.col("engine") % 20)
    frame = frame.with_columns(s1=np.random.default_rng(0).normal(size=frame.height))
    data = read(frame, **preview(frame).error.choices[0].options)
    assert data == bt.LifeData.from_times(range(181, 201), count=[30] * 20, unit="cycles")


@pytest.mark.parametrize("name", ["Supplier", "Lot", "Temp (C)", "Component", "group", "Subset ID"])
def test_lives_sorted_within_kinds_of_unit_are_lives(name):
    rows = sorted((10 * (n % 3), age) for n, (age, _) in enumerate(made_up.lives(7, 31)))
    assert read(io.BytesIO(made_up.text([name, "hours"], rows))).n_failures == 31


def test_sorted_lives_with_their_plotting_positions_are_lives():
    ages = sorted(age for age, _ in made_up.lives(7))
    rows = [(age, (n + 0.7) / 24.4, np.log(age)) for n, age in enumerate(ages)]
    assert read(io.BytesIO(made_up.text(["hours", "F(t)", "ln t"], rows))).n_failures == 24


def test_the_times_between_repairs():
    data = read(file(LOG), layout="renewals", system="truck")
    assert rows_for(data) == lives("100 150 150 100+ 50 40 210+")


def test_the_lives_of_parts_include_those_never_replaced():
    parts = read(file(LOG), layout="renewals", system="truck", group="part").by_group()
    assert rows_for(parts["tyre"]) == lives("100 300 100+ 300+")
    assert rows_for(parts["pad"]) == lives("250 250+ 50 40 210+")


def test_renewals_by_date_start_at_the_first_unless_the_start_is_known():
    table = "pump,installed,failed on / A,2024-01-01,2024-01-11 / A,2024-01-01,2024-01-31"
    options = {"layout": "renewals", "system": "pump", "failure_date": 3, "as_of": "2024-02-05"}
    assert rows_for(read(file(table), **options)) == lives("20 5+")
    assert rows_for(read(file(table), **options, start_date=2)) == lives("10 20 5+")


def test_a_last_row_is_the_first_failure_if_there_is_one():
    table = "disk,day,failed / A,1,0 / A,2,1 / A,3,1 / B,1,0 / ,2,0 / ,3,0"
    assert rows_for(read(file(table), layout="last_rows", system="disk")) == lives("2 3+")
    assert "--system" in refusal(table, layout="last_rows")


def test_covariates_are_numbers_or_categories_under_their_headings():
    table = "hours;status;Temp (C);Lot;Volts / 10;F;85,5;1A;5 V / 20;S;;2B;12 V"
    data = read(file(table), covariates=["temp", 4, "Volts"])
    columns = {"Temp (C)": [85.5, np.nan], "Lot": ["1A", "2B"], "Volts": [5, 12]}
    assert data == bt.LifeData.from_times([10, 20], [1, 0], covariates=columns, unit="hours")
    assert "Row 3, column 'kv': 'x'" in refusal("t,kv / 1,5 / 2,x / 3,7", covariates="kv")
    assert "--units" in refusal("t,kv / 1,5 / 2,6", covariates="kv", units=5)


def test_each_condition_has_its_own_periods_and_survivors():
    table = "kv,inspection,failures / 5,10,1 / 9,5,2 / 5,30,3 / 9,20,4"
    data = read(file(table), covariates="kv", survivors=file("time,kv / 30,5"))
    assert rows_for(data) == lives("0-10 10-30x3 0-5x2 5-20x4 30+")
    assert data.covariates["kv"].tolist() == [9, 5, 9, 5, 5]


@pytest.mark.parametrize("units", [60, 150_000])
def test_only_a_column_that_changes_life_is_pointed_out(units):
    rng = np.random.default_rng(1)
    load, line = rng.choice([10, 20], units), rng.choice(["east", "west"], units)
    ages = np.ceil(3000 / load**1.5 * rng.weibull(2, units))
    frame = pl.DataFrame({"time": ages, "load": load, "line": line})
    assert pooled_columns(read(frame)) == ("load",)
    assert "--stress load" in read(frame).notes[-1]
    assert pooled_columns(read(frame, covariates="load")) == ()
    assert pooled_columns(read(frame, group="load")) == ()


def test_a_preview_shows_the_rows_and_how_far_reading_got():
    asked = preview(file("id,hours,censor / A,10,0 / B,25,1"), rows=1)
    assert (asked.columns, asked.rows, asked.row_numbers) == (
        ("id", "hours", "censor"),
        (("A", "10", "0"),),
        (2,),
    )
    assert (asked.roles, asked.data) == (((), ("time",), ("status",)), None)
    answered = preview(file("id,hours,censor / A,10,0 / B,25,1"), **asked.error.choices[0].options)
    assert (answered.kind, answered.error, rows_for(answered.data)) == (
        "lives",
        None,
        lives("10 25+"),
    )
    assert preview(file(LOG)).roles == (("system",), ("time",), ("status",), ("part",))
    assert preview(file("")).columns == ()


def test_a_choice_keeps_out_the_columns_that_already_are():
    error = preview(file("time,flag,xyz / 10,0,a / 25,1,b / 30,1,a"), ignore="xyz").error
    assert error.choices[-1].options == {"ignore": ["xyz", "flag"]}


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("start,end,count / 0,10,4 / 11,20,3 / 21,,5", "0-10x4 10-20x3 20+x5"),
        ("lower,upper / 1,30 / 31,60 / 1,30 / 61,90 / 91,120", "0-30x2 30-60 60-90 90-120"),
        # Inspections a day apart, some of which found nothing.
        ("lower,upper / 0,1 / 2,3 / 4,5", "0-1 2-3 4-5"),
        ("lower,upper / 0,10 / 11,20 / 15,40", "0-10 11-20 15-40"),
        ("Resin,days / R4,767 / R3,9 / R1,700 / R2,626 / R2,313", "767 9 700 626 313"),
        ("time,mode / 10,suspension / 25,brakes / 30,Censored", None),
        ("Einbau Jahr;Einbau Monat;Ausfalljahr;Ausfallmonat / 2023;Jan;2023;März", "59"),
        ("start_y,start_m,start_d,fail_y,fail_m,fail_d / 24,1,31,24,2,2", "2"),
    ],
)
def test_classes_labels_and_dates_in_parts(table, expected):
    data = preview(file(table)).data
    assert (data and rows_for(data)) == (expected and lives(expected))


def test_a_date_that_lacks_a_part_is_no_survivor():
    table = "installed,fail year,fail month,fail day / 2024-01-01,2024,2,3 / 2024-01-01,2024,,9"
    assert "Row 3" in refusal(table, as_of="2024-05-01")


def logged(make):
    return [make(system, age) for system, age, _ in made_up.repairs(1, 6)]


@pytest.mark.parametrize(
    ("header", "rows", "kind"),
    [
        ("truck,hours since new", logged(lambda s, a: (s, a)), "repairs"),
        ("truck,hours since repair", logged(lambda s, a: (s, a)), "lives"),
        ("cumulative hours", sorted(logged(lambda s, a: (a,))), "repairs"),
        ("machineID,datetime", logged(lambda s, a: (s, made_up.day(a))), "repairs"),
        ("Line,Date,Duration", logged(lambda s, a: (s, made_up.day(a), a % 50)), "stops"),
        ("Serial,Date,Minutes", logged(lambda s, a: (f"A{a}", made_up.day(s), a)), "lives"),
        ("System,Run hours,Count", logged(lambda s, a: (f"A{a}", a, s)), "exposure"),
        ("unit,hours,wear", [(u, a, f"{v} mm") for u, a, v in made_up.wear(1)], "measurements"),
        ("weeks,strength", [(a, 90 - v) for _, a, v in made_up.wear(1)], "measurements"),
        (
            "date,vibration",
            [(made_up.day(n), 5 + n * n % 7 / 8) for n in range(30)],
            "measurements",
        ),
    ],
)
def test_the_kind_follows_from_names_and_values_together(header, rows, kind):
    assert preview(io.BytesIO(made_up.text(header.split(","), rows))).kind == kind
