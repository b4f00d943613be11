from functools import cache

import pytest

from bathtub.papers import reproduction as module
from tests.support.command import run

papers = cache(module.papers)


@pytest.fixture(autouse=True)
def computed_once(monkeypatch):
    monkeypatch.setattr(module, "papers", papers)


def figures():
    return [figure for paper in papers() for figure in paper.figures]


def test_a_figure_differs_exactly_where_a_misprint_is_known():
    assert [f.quantity for f in figures() if f.agrees == bool(f.misprint)] == []


@pytest.mark.parametrize(
    ("quantity", "value", "within"),
    [
        ("variance at 0.5, 8, 0.5, 0.125", 0.809280, 1e-6),
        ("change point at 1, 5, 2, 0.5 (equation 9)", 0.407886, 1e-6),
        ("burn-in to a hazard of 0.2, printed model", 0.6366, 1e-4),
        ("wang: effective burn-in", 33.68, 0.005),
        ("aarset: log-likelihood", -219.885, 0.05),
        ("likelihood ratio to the Weibull", 23.77, 0.005),
        ("likelihood ratio to the exponential", 23.95, 0.005),
        ("extension: R(1)", 2.2978e-12, 1e-16),
        ("aarset: finite_support ln L", -216.564, 0.001),
        ("wang: dtm σ", 693.9, 0.05),
        ("aarset: fire3 P value", 0.641, 0.001),
    ],
)
def test_misprints_get_their_corrected_values(quantity, value, within):
    (figure,) = (each for each in figures() if each.quantity == quantity)
    assert figure.computed == pytest.approx(value, abs=within)


def test_the_screen_has_every_figure_and_every_misprint():
    outcome = run("reproduce")
    assert (outcome.status, outcome.err) == (0, "")
    text = outcome.words
    for figure in figures():
        assert f"{figure.quantity} {figure.printed} " in text
        assert (figure.misprint or "") in text


def test_the_json_has_the_five_papers():
    document = run("reproduce", "--json").json
    assert len(document["papers"]) == 5
    computed = [figure["computed"] for paper in document["papers"] for figure in paper["figures"]]
    assert computed == [figure.computed for figure in figures()]
