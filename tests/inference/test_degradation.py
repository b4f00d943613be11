"""Lives from measurements: the reference values, awkward units, and the tables that are read."""

import io
import math

import numpy as np
import pytest

import bathtub as bt
from bathtub.data.measurements import Measurements
from bathtub.inference.degradation.lives import fit_degradation
from bathtub.reading.measurements import read_measurements
from tests.support.expected import STRESS, each_case

PATHS = {"line_through_origin": "proportional", "line": "linear"}
AGES = np.arange(0.0, 900.0, 100.0)


@each_case("degradation")
def test_every_reference_case(case):
    name = case["id"].partition("/")[2]
    read = read_measurements(STRESS / case["file"])
    found = fit_degradation(read, case["threshold"], PATHS.get(name, name))
    assert [int(each.system) for each in found.units] == case["units"]
    assert [each.life for each in found.units] == pytest.approx(case["pseudo_lifetimes"], rel=1e-6)
    assert [each.status != "running" for each in found.units] == case["failed"]
    for family, expected in case["fits"].items():
        fit = bt.fit(found.lives, family)
        ours = fit.params | {"mu": math.log(fit.params["scale"]), "sigma": fit.params["shape"]}
        ours |= {"loglik": fit.loglik, "b10": fit.model.ppf(0.1)}
        assert {key: ours[key] for key in expected} == pytest.approx(expected, rel=1e-5)


def measured(*series, ages=AGES):
    names = np.repeat(np.arange(len(series)), len(ages))
    return Measurements(names, np.tile(ages, len(series)), np.concatenate(series))


@pytest.mark.parametrize(
    ("path", "curve", "threshold", "life"),
    [
        ("linear", lambda t: 100 - 0.01 * t, 70, 3000),
        ("exponential", lambda t: 100 * np.exp(-t / 1000), 20, 1000 * math.log(5)),
        ("power", lambda t: 0.2 * np.sqrt(t), 10, 2500),
    ],
)
def test_the_form_is_found_and_followed(path, curve, threshold, life):
    noise = np.random.default_rng(0).normal(1, 1e-4, (3, len(AGES)))
    found = fit_degradation(measured(*(curve(AGES) * noise)), threshold)
    assert found.path == path
    assert [each.life for each in found.units] == pytest.approx([life] * 3, rel=0.01)
    assert found.units[0].extrapolation == pytest.approx(life / 800, rel=0.01)
    assert "3 of 3 lives lie beyond twice" in found.cautions[0]


def test_units_that_give_no_life_are_kept():
    once = np.where(AGES == 300, 1.0, np.nan)
    read = measured(AGES / 100, -AGES / 100, AGES * 0, once, AGES / 100 + 20, AGES / 1e4)
    found = fit_degradation(read, 10, "linear", max_extrapolation=3)
    assert [(each.status, each.life) for each in found.units] == [
        ("path", pytest.approx(1000)),
        *[("running", 800)] * 2,
        ("running", 300),
        ("before", 0),
        ("running", 2400),
    ]
    assert (found.lives.n_survivors, found.lives.n_dead_on_arrival) == (4, 1)
    assert "'1', '2' and '3'" in found.cautions[0]


def test_forms_that_part_beyond_the_readings_are_named():
    noise = np.random.default_rng(1).normal(0, 0.3, (6, len(AGES)))
    found = fit_degradation(measured(*(100 - AGES / 200 + noise)), 40)
    assert found.path == "linear"
    assert any("the exponential path fits about as well" in each for each in found.cautions)


def test_a_path_that_bends_too_little_is_called_out():
    read = measured(*((AGES / 800) ** 2 * rate for rate in range(1, 10)))
    assert any("probably too long" in each for each in fit_degradation(read, 20, "linear").cautions)
    assert not any("probably" in each for each in fit_degradation(read, 20).cautions)


def test_values_that_do_not_suit_the_path_are_refused():
    with pytest.raises(bt.DataError, match="unit '0' has 0"):
        fit_degradation(measured(AGES), 1000, "exponential")


SLOPES = {"A1": 0.011, "A2": 0.0123, "A3": 0.0151, "A4": 0.0207}
LONG = "Serial,Hours,Wear (mm)\n" + "".join(
    f"{name},{age:g},{age * slope:.3f}\n" for age in AGES for name, slope in SLOPES.items()
)
DATED = "Serial;Date;Wear\n" + "".join(
    f"{name};{np.datetime64('2024-01-01') + int(age) + i};{age * slope:.3f}\n".replace(".", ",")
    for i, (name, slope) in enumerate(SLOPES.items())
    for age in AGES
)
BY_UNIT = f"Hours,{','.join(SLOPES)}\n" + "".join(
    f"{age:g}," + ",".join(f"{age * slope:.3f}" for slope in SLOPES.values()) + "\n" for age in AGES
)
BY_AGE = f"Serial,{','.join(f'{age:g} h' for age in AGES)}\n" + "".join(
    f"{name}," + ",".join(f"{age * slope:.3f}" for age in AGES) + "\n"
    for name, slope in SLOPES.items()
)


@pytest.mark.parametrize(
    "text", [LONG, DATED, BY_UNIT, BY_AGE], ids=["long", "dated", "units", "ages"]
)
def test_each_layout_gives_the_same_lives(text):
    found = fit_degradation(read_measurements(io.StringIO(text)), 12, "linear")
    expected = {name: 12 / slope for name, slope in SLOPES.items()}
    assert {each.system: each.life for each in found.units} == pytest.approx(expected)


def test_two_measured_columns_are_asked_about():
    header, *rows = LONG.splitlines()
    text = "\n".join(
        [f"{header},Drift", *(f"{r},{float(r.split(',')[2]) * 2.1:.3f}" for r in rows)]
    )
    with pytest.raises(bt.AmbiguityError, match="--value Drift"):
        read_measurements(io.StringIO(text))
    assert read_measurements(io.StringIO(text), value="Drift").quantity == "Drift"
    with pytest.raises(bt.DataError, match="does not look like measurements"):
        read_measurements(io.StringIO("hours\n5\n8\n13\n"))
