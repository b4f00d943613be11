import json

import numpy as np
import pytest

import bathtub as bt
from bathtub.data.repair_data import RepairData
from bathtub.errors import DataError
from bathtub.reporting.repairs.report import repair_page
from bathtub.storage import strict_json
from bathtub.storage.repair_format import REPAIR_DATA, repair_analysis_on, repair_document
from bathtub.storage.schema import DamageError
from bathtub.workflow.repairs.analyzer import analyze_repairs
from tests.support.repairs import needs_records, record, simulated

COSTS = {"planned_cost": 5, "repair_cost": 1}


def fleet(mean, systems=12, **more):
    return simulated(np.random.default_rng(1), mean, np.ones(systems), **more)


@pytest.mark.parametrize(
    ("mean", "shape", "model", "overhauls"),
    [
        (lambda t: 15 * t, "steady", "constant", False),
        (lambda t: 15 * t**0.5, "improving", "power_law", False),
        (lambda t: 15 * t**2, "deteriorating", "power_law", True),
        (lambda t: np.expm1(4 * t), "deteriorating", "log_linear", True),
        (lambda t: 10 * t**0.4 + 10 * t**5, "bathtub", "bathtub", True),
    ],
)
def test_the_model_follows_the_verdict(mean, shape, model, overhauls):
    found = analyze_repairs(fleet(mean), **COSTS)
    assert (found.verdict.shape, found.recommended.name) == (shape, model)
    assert (found.overhaul.time is not None) == overhauls
    assert (found.growth is not None) == (shape == "improving")


@pytest.mark.parametrize(
    ("shape", "quality"), [(3, "as_good_as_new"), (0.5, "harmful"), (1, "unknown")]
)
def test_how_good_a_renewal_is(shape, quality):
    gaps = np.random.default_rng(2).weibull(shape, 120)
    log = RepairData.from_gaps(np.arange(120) % 3, gaps)
    assert analyze_repairs(log).repair_effect.quality == quality


def test_a_bathtub_of_systems_that_differ_is_no_effect_of_repairs():
    rng = np.random.default_rng(3)
    for _ in range(3):
        log = simulated(rng, lambda t: 6 * t**0.4 + 4 * t**5, np.ones(14), frailty=0.5)
        assert analyze_repairs(log).repair_effect.quality in ("unknown", "as_bad_as_old")


@needs_records
@pytest.mark.parametrize(
    ("name", "shape", "quality", "differ"),
    [
        ("cylinders", "deteriorating", "as_bad_as_old", True),
        ("earth_movers", "deteriorating", "partial", False),
        ("braking_grids", "steady", "unknown", False),
    ],
)
def test_published_fleets(name, shape, quality, differ):
    found = analyze_repairs(record(name))
    assert (found.verdict.shape, found.repair_effect.quality) == (shape, quality)
    assert found.heterogeneity.is_clear == differ


@needs_records
def test_a_bathtub_too_weak_for_the_verdict_gets_a_caution():
    found = analyze_repairs(record("lhd_machine"))
    assert "lean towards a bathtub" in found.verdict.summary
    assert any("bathtub is not ruled out" in caution for caution in found.cautions)


def test_an_assumed_end_that_decides_the_verdict_is_called_out():
    log = simulated(np.random.default_rng(2), lambda t: 8 * t, np.linspace(0.2, 1, 30))
    found = analyze_repairs(RepairData.from_events(log.system, log.age))
    assert found.verdict.shape == "steady"
    assert "the verdict becomes improving" in found.cautions[0]


def test_no_failures_give_a_lower_bound():
    found = analyze_repairs(RepairData.from_events([1, 2], [100, 200], [0, 0]))
    assert found.recommended is None
    assert found.mtbf.lower == pytest.approx(300 / 2.995732)


def test_goals_change_without_a_refit():
    log = fleet(lambda t: 9 * t**2, 4)
    plain, costed = analyze_repairs(log), analyze_repairs(log, **COSTS)
    assert plain.with_goals(**COSTS) == costed
    assert costed.with_goals(horizon=2).overhaul is costed.overhaul
    assert costed.with_goals(planned_cost=None, repair_cost=None) == plain
    with pytest.raises(DataError, match="Choose from"):
        plain.with_goals(mission=3)


AWKWARD = {
    "no failure": RepairData.from_events(None, [9], [0]),
    "one failure": RepairData.from_events(None, [9]),
    "only at age 0": RepairData.from_events([1, 2], [0, 0], end=4),
    "one age": RepairData.from_events(range(9), [4] * 9, end=4),
    "one burst": RepairData.from_events(
        None, [1, 1.01, 1.02, 50, 50.1], None, [1, 1, 1, 30, 1], end=99
    ),
    "clockwork": RepairData.from_events(None, np.arange(1.0, 30)),
    "totals": RepairData.from_counts(None, [5, 6, 0], [20, 0, 0], group=["a", "b", "b"]),
    "huge counts": RepairData.from_events([1, 1, 2, 2], [1, 2, 3, 4], None, [10**9] * 4, end=5),
    "a cliff": RepairData.from_events(None, 1e6 + np.arange(20.0), end=1e6 + 20),
    "late": fleet(lambda t: 9 * t**3, 3, start=0.5),
    "groups and costs": RepairData.from_events(
        np.arange(40) % 4,
        np.sqrt(np.arange(40.0)),
        cost=np.arange(40),
        group=["<b>$x^{$", "y"] * 20,
        end=7,
        unit="<i>",
    ),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_any_log_is_analysed_worded_and_stored(name):
    found = analyze_repairs(AWKWARD[name], **COSTS, target_mtbf=3)
    assert "nan" not in str(found)
    assert json.loads(strict_json.dumps(repair_document(found)))["kind"] == "repairs"
    data = REPAIR_DATA.read(json.loads(json.dumps(REPAIR_DATA.write(found.data))))
    codec = repair_analysis_on(data)
    assert codec.read(json.loads(json.dumps(codec.write(found), allow_nan=False))) == found


@pytest.mark.parametrize("name", ["no failure", "totals", "groups and costs"])
def test_a_report_keeps_names_as_text(name):
    page = repair_page(analyze_repairs(AWKWARD[name], **COSTS), "<u>", None)
    assert not any(text in page for text in ("<u>", "<i>", "<b>$"))
    assert page.count("<figure>") == {"no failure": 1, "totals": 0}.get(name, 8)


@pytest.mark.parametrize(("key", "value"), [("system", [7]), ("end", []), ("age", ["x"])])
def test_damaged_data_are_refused(key, value):
    document = json.loads(json.dumps(REPAIR_DATA.write(AWKWARD["one failure"])))
    with pytest.raises(DamageError):
        REPAIR_DATA.read(document | {key: value})


def test_the_last_stretch_is_set_against_the_model():
    ages = np.append(np.arange(1.0, 100), 99 + 0.45 * np.arange(1, 15))
    analysis = bt.analyze_repairs(bt.RepairData.from_events(None, ages, end=105.5))
    assert analysis.recommended.name == "constant"
    assert any("the MTBF was 0.4" in caution for caution in analysis.cautions)
