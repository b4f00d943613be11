import dataclasses
import json
import os
from functools import cache

import numpy as np
import pytest

import bathtub as bt
from bathtub.families import registry
from bathtub.storage import formats
from bathtub.storage.strict_json import dumps
from tests.support import analyses
from tests.support.models import FAMILIES, typical_model

AGES = np.array([0, 0.5, 30, 85, 1e4, np.inf])
PART = bt.Weibull(scale=100, shape=2)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "result.json"


def reloaded(value, path):
    bt.save(value, path)
    json.loads(path.read_text(), parse_constant=pytest.fail)
    return bt.load(path)


@cache
def weibull_fit():
    return bt.fit(bt.datasets.load("wang"), "weibull")


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_every_family_comes_back_exactly(family, path):
    model = typical_model(family)
    assert reloaded(model, path) == model


@pytest.mark.parametrize(
    "model",
    [
        PART.given_survival(20),
        bt.series(PART, typical_model("fire")),
        bt.k_out_of_n(2, [PART, bt.parallel(PART, PART).given_survival(5), PART]),
    ],
)
def test_systems_and_used_units_predict_as_before(model, path):
    np.testing.assert_array_equal(reloaded(model, path).sf(AGES), model.sf(AGES))


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("weibull", {"fixed": {"shape": 0.8}}),
        ("additive_weibull", {"resolution": 1}),
        ("exponentiated_weibull", {}),
        ("fire3", {}),
        ("fire3", {"limit": 90}),
    ],
)
def test_a_loaded_fit_gives_the_same_predictions_and_intervals(family, options, path):
    fit = bt.fit(bt.datasets.load("aarset"), family, **options)
    loaded = reloaded(fit, path)
    assert loaded == fit
    assert (loaded.aicc, loaded.standard_errors) == (fit.aicc, fit.standard_errors)
    for how in ({}, {"method": "bootstrap", "refits": 100}):
        first, second = (each.interval(lambda m: m.sf(10), **how) for each in (fit, loaded))
        assert first == second


def test_every_kind_of_row_and_label_comes_back(path):
    data = bt.LifeData.from_intervals(
        [0, 0, 1e-9, 3, 5, 8, 1 / 3],
        [0, 2, 1e-9, 3, 7, np.inf, 1 / 3],
        [1, 2, 1, 10**10, 5, 6, 1],
        [0, 1, 0, 0, 2, 4, 0],
        group=["甲", "", analyses.HOSTILE, "a", "a", "b", "b"],
        unit="µs",
    )
    loaded = reloaded(bt.fit(data, "exponential"), path).data
    assert loaded == data
    assert (loaded.group_names, loaded.unit) == (data.group_names, "µs")


@pytest.mark.parametrize(
    "made",
    [analyses.of_aarset, analyses.with_decisions, analyses.without_model],
    ids=lambda made: made.__name__,
)
def test_an_analysis_comes_back_whole_without_a_refit(made, path, monkeypatch):
    analysis = made()
    monkeypatch.setattr("bathtub.fitting.optimize.search.Search.__init__", pytest.fail)
    assert reloaded(analysis, path) == analysis
    if analysis.ranking:
        assert reloaded(analysis.ranking, path) == analysis.ranking


def test_the_format_holds_every_public_field():
    """A field added to a result would otherwise be lost in silence."""
    analysis = analyses.with_decisions()
    stored = formats.analysis_on(analysis.data).write(analysis)
    pairs = [
        (analysis, stored),
        (analysis.recommended, stored["ranking"]["fits"][0]),
        (analysis.figures["mean"], stored["figures"]["mean"]),
        *((getattr(analysis, n), stored[n]) for n in ("goals", "verdict", "ranking", "causes")),
        *((analysis.decisions[name], each) for name, each in stored["decisions"].items()),
    ]
    for value, keys in pairs:
        public = {f.name for f in dataclasses.fields(value) if not f.name.startswith("_")}
        assert public - {"data"} == set(keys)


def test_json_is_strict():
    values = {"a": np.array([np.inf, -np.inf, np.nan]), "b": (np.int64(1), np.bool_(True))}
    assert json.loads(dumps(values)) == {"a": ["inf", "-inf", None], "b": [1, True]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged: it is cut short"),
        (lambda text: "", "damaged"),
        (lambda text: "time\n1\n2\n", "not a file saved by bathtub"),
        (lambda text: "[1]", "not a file saved by bathtub"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: text.replace('_version": 2', '_version": 3'), "format 3.*Upgrade"),
        (lambda text: text.replace('"loglik"', '"other"'), "fit.loglik is missing"),
        (lambda text: text.replace('"scale": ', '"scale": -'), "damaged: fit.model"),
        (lambda text: text.replace('"count": [1,', '"count": ['), "damaged: data"),
        (lambda text: text.replace('"weibull"', '"os.system"'), "not known here"),
        (lambda text: text.replace('"scale": 1', '"scale": 2'), "changed since it was saved"),
    ],
)
def test_a_damaged_or_newer_file_is_explained(change, message, path):
    bt.save(weibull_fit(), path)
    path.write_text(change(path.read_text()))
    with pytest.raises(bt.DataError, match=message):
        bt.load(path)


def places(node):
    items = node.items() if isinstance(node, dict) else list(enumerate(node))[:1]
    for key, value in items:
        yield node, key
        if isinstance(value, dict | list):
            yield from places(value)


def test_a_wrong_value_anywhere_is_a_data_error(path):
    analysis = bt.analyze(analyses.pumps(20), families="weibull", warranty=100)
    bt.save(analysis, path)
    document = json.loads(path.read_text())
    for index, (node, key) in enumerate(list(places(document))):
        kept, node[key] = node[key], [{"x": []}, -7, "x", [[3]]][index % 4]
        path.write_text(json.dumps(document))
        with pytest.raises(bt.DataError):
            bt.load(path)
        node[key] = kept


def test_a_change_of_layout_or_a_declared_edit_is_no_damage(path):
    bt.save(PART, path)
    document = json.loads(path.read_text())
    path.write_text(json.dumps(document, indent="\t"), encoding="utf-16", newline="\r\n")
    assert bt.load(path) == PART
    del document["sha256"]
    document["model"]["params"]["shape"] = 3
    path.write_text(json.dumps(document))
    assert bt.load(path) == bt.Weibull(scale=100, shape=3)


def test_a_failed_write_leaves_the_old_file_and_no_litter(path, monkeypatch):
    bt.save(PART, path)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*result\.json"):
        bt.save(weibull_fit(), path)
    assert bt.load(path) == PART
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "text"),
    [("lives.csv", "time\n1\n2\n4\n"), ("lives.json", '[{"time": 1}, {"time": 2}, {"time": 4}]')],
)
def test_the_data_file_is_never_replaced(name, text, tmp_path):
    (source := tmp_path / name).write_text(text)
    fit = bt.fit(bt.read(source), "weibull")
    with pytest.raises(bt.DataError, match="may hold data"):
        bt.save(fit, source)
    assert source.read_text() == text


def test_what_cannot_be_saved_or_found_is_explained(path):
    with pytest.raises(bt.DataError, match="then the path"):
        bt.save(str(path), PART)
    with pytest.raises(bt.DataError, match="cannot be read"):
        bt.load(path)


def test_a_family_of_ones_own_needs_registering_to_be_saved_and_loaded(path, monkeypatch):
    class Rayleigh(bt.Family):
        scale: float = bt.parameter("age")

        def define_cumulative_hazard(self, t):
            return (t / self.scale) ** 2

    analysis = bt.analyze(weibull_fit().data, families=[Rayleigh])
    with pytest.raises(bt.DataError, match="Register it first"):
        bt.save(analysis, path)
    with monkeypatch.context() as session:
        session.setattr(registry, "_BY_NAME", dict(registry._BY_NAME))
        bt.register(Rayleigh)
        assert reloaded(analysis, path) == analysis
    with pytest.raises(bt.DataError, match=r"bathtub\.register before loading"):
        bt.load(path)
