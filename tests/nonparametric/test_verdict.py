import numpy as np
import pytest

import bathtub as bt
from benchmarks.samples import AARSET, CENSORING, LAWS, NO_BATHTUB, SIZES, samples
from tests.support.shared import corpus, needs_shared


def counted(rates, units=10**6):
    """The expected life table of these rates, one period each."""
    edges = np.r_[np.arange(len(rates) + 1), np.inf]
    survival = np.r_[1, np.exp(-np.cumsum(rates)), 0]
    return bt.LifeData.from_intervals(edges[:-1], edges[1:], np.round(-units * np.diff(survival)))


def own_schedule(rng, life):
    offset = rng.uniform(0, 15, len(life))
    found = offset + np.ceil((life - offset) / 15) * 15
    return bt.LifeData.from_intervals(np.maximum(found - 15, 0), found)


def inspected_once(rng, life):
    age = rng.uniform(0, 150, len(life))
    dead = life <= age
    return bt.LifeData.from_intervals(np.where(dead, 0, age), np.where(dead, age, np.inf))


def late_entry(rng, life):
    entry = rng.uniform(-30, 80, len(life)).clip(0)
    seen, stop = life > entry, entry + 80
    return bt.LifeData.from_times(
        np.minimum(life, stop)[seen], (life <= stop)[seen], None, entry[seen]
    )


def heaped(rng, life):
    rounded = (rng.random(len(life)) < 0.4) & (life > 5)
    return bt.LifeData(np.where(rounded, life.round(-1), life))


RECORDS = {
    "rounded up": lambda _, life: bt.LifeData(np.ceil(life / 5)),
    "rounded to the nearest": lambda _, life: bt.LifeData(np.round(life / 5)),
    "rounded but never to 0": lambda _, life: bt.LifeData(np.round(life / 5).clip(1)),
    "middles of periods": lambda _, life: bt.LifeData(np.floor(life / 5) + 0.5),
    "heaped": heaped,
    "own schedule": own_schedule,
    "inspected once": inspected_once,
    "late entry": late_entry,
}


def test_aarset_is_a_bathtub_in_plain_words():
    aarset = bt.datasets.load("aarset")
    verdict = bt.diagnose(bt.LifeData.from_times(aarset.lower, count=aarset.count, unit="hours"))
    assert verdict.shape == "bathtub"
    assert verdict.p_bathtub < 0.01 < verdict.p_hump
    assert "hours" in verdict.summary
    assert "falls" in verdict.evidence[0]
    assert "rises" in verdict.evidence[1]
    assert "per hour " in verdict.evidence[0]


@needs_shared
@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("halley", "bathtub"),
        ("circuit_pack", "bathtub"),
        ("ball_bearings", "increasing"),
        ("shock_absorber", "increasing"),
        ("turbine_wheel", "increasing"),
        ("lfp1370", "decreasing"),
        ("efron_head_neck", "hump"),
        ("fan", "constant"),
    ],
)
def test_field_data_get_their_known_shapes(name, shape):
    assert bt.diagnose(corpus(f"field/{name}.csv")).shape == shape


def shapes(law, n, censoring, repeats):
    return np.array([bt.diagnose(d).shape for d in samples(law, n, censoring, repeats=repeats)])


@pytest.mark.parametrize("law", NO_BATHTUB)
def test_false_bathtubs_are_rare(law):
    seen = np.array([shapes(law, n, censoring, 20) for n in SIZES for censoring in CENSORING])
    assert np.mean(seen == "bathtub") <= 0.03
    if law == "exponential":
        assert np.mean(seen == "constant") >= 0.88


def test_real_bathtubs_are_found():
    assert np.mean(shapes(AARSET, 200, "complete", 50) == "bathtub") >= 0.9


def shapes_of(record, law, repeats):
    rng = np.random.default_rng(0)
    drawn = (RECORDS[record](rng, LAWS[law](rng, 20_000)) for _ in range(repeats))
    return [bt.diagnose(data).shape for data in drawn]


@pytest.mark.parametrize("record", RECORDS)
def test_the_way_of_recording_does_not_make_the_shape(record):
    # A bias would show in nearly every sample of this size; chance misleads in one in ten at most.
    assert shapes_of(record, "exponential", 25).count("constant") >= 19
    assert shapes_of(record, "weibull 0.7", 2) == ["decreasing"] * 2
    assert shapes_of(record, "gentle bathtub", 2) == ["bathtub"] * 2


@pytest.mark.parametrize(
    ("rates", "shape"),
    [
        ([3, 1, 3], "bathtub"),
        ([1, 3, 1], "hump"),
        ([1, 2], "increasing"),
        ([9, 3, 1, 1, 1], "decreasing"),
        ([2, 2, 2, 2], "constant"),
        ([5, 1, 1, 5, 5, 2], "bathtub"),
        ([1, 9, *[1] * 12, 5, 9], "bathtub"),
        ([0.1, 1, 3, 1, 3, 9], "increasing"),
        ([1, 4, 9, 4, 1, 1, 2], "hump"),
    ],
)
def test_the_order_of_the_turns_decides(rates, shape):
    assert bt.diagnose(counted(np.array(rates) / 50)).shape == shape


def test_the_summary_names_the_floor_and_not_just_the_steepest_steps():
    verdict = bt.diagnose(counted(np.array([40, 2, *[1] * 10, 2, 2, 40]) / 100))
    assert "low from about age 2 to 12," in verdict.summary


@pytest.mark.parametrize(
    ("gaps", "hint"),
    [
        ([1] * 4 + [3] * 8 + [1] * 4, "hint at a bathtub"),
        ([2.5] * 4 + [1] * 8 + [2.5] * 4, "hint at a hump"),
        ([1] * 16, "only a strong change would show"),
    ],
)
def test_a_small_sample_says_what_it_hints_at(gaps, hint):
    # The gaps are the total running time between failures.
    verdict = bt.diagnose(bt.LifeData(np.cumsum(gaps / np.arange(16, 0, -1))))
    assert verdict.shape == "constant"
    assert hint in verdict.summary
    assert verdict.evidence[1].count("(4 failures)") == 2


def test_every_turn_is_told():
    summary = bt.diagnose(counted(np.array([5, 1, 1, 5, 5, 2]) / 50)).summary
    assert "falls at about age 1, rises at about age 3 and falls at about age 5" in summary


def test_two_waves_of_wear_out_are_no_bathtub():
    rng = np.random.default_rng(0)
    for _ in range(20):
        life = rng.weibull(4, 1000) * np.where(rng.random(1000) < 0.3, 0.35, 1)
        assert bt.diagnose(bt.LifeData(life)).shape == "increasing"


def test_a_trifling_change_among_billions_is_no_turn():
    assert bt.diagnose(counted([0.101, 0.1, 0.101], units=10**12)).shape == "constant"


def test_a_fall_that_depends_on_the_rounding_is_mentioned():
    table = counted([0.14, *[0.1] * 9])
    verdict = bt.diagnose(
        bt.LifeData.from_times(np.minimum(table.upper, 10), ~table.is_running, table.count)
    )
    assert (bt.diagnose(table).shape, verdict.shape) == ("decreasing", "constant")
    assert any("give them as intervals" in line for line in verdict.evidence)


@pytest.mark.parametrize("record", ["rounded up", "own schedule", "late entry"])
@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_unit_of_age_does_not_matter(record, factor):
    rng = np.random.default_rng(0)
    data = RECORDS[record](rng, LAWS["gentle bathtub"](rng, 100))
    lower, upper, entry = factor * np.array([data.lower, data.upper, data.entry])
    plain = bt.diagnose(data)
    scaled = bt.diagnose(bt.LifeData.from_intervals(lower, upper, data.count, entry))
    assert scaled.shape == plain.shape
    assert (scaled.p_fall, scaled.p_rise) == pytest.approx((plain.p_fall, plain.p_rise), rel=1e-3)


@pytest.mark.parametrize(
    "data",
    [
        bt.LifeData(survivors=[5, 6]),
        bt.LifeData([0] * 20),
        bt.LifeData([5, 11, 21], [30, 30]),
        bt.LifeData([1, 2, 3, 4, 5]),
        bt.LifeData([10] * 50),
        bt.LifeData.from_intervals([1], [10], [500]),
    ],
)
def test_too_little_data_is_inconclusive(data):
    assert bt.diagnose(data).shape == "inconclusive"


def test_dead_on_arrival_are_reported_and_are_no_fall():
    life = np.random.default_rng(0).weibull(3, 100)
    verdict = bt.diagnose(bt.LifeData([*[0] * 25, *life]))
    assert verdict.shape == "increasing"
    assert "25 units (20%)" in verdict.evidence[-1]
