"""Every value under `fits` in the reference file."""

from functools import cache

import numpy as np
import pytest

from bathtub.errors import FitError
from bathtub.families import Weibull
from bathtub.inference.repairs.fit import expected_failures, lambda_of
from bathtub.inference.repairs.fitter import fit_repairs
from tests.support.repairs import EXPECTED, each_record, record

approx = pytest.approx
KIJIMA = pytest.mark.parametrize("model", ["kijima_1", "kijima_2"])


@cache
def fitted(name, model):
    return fit_repairs(record(name), model)


def assert_same(fit, expected, rel=1e-6):
    assert fit.loglik == approx(expected["loglik"], abs=1e-5)
    assert fit.params == approx({name: expected[name] for name in fit.params}, rel=rel)


def assert_power_law(fit, expected):
    assert_same(fit, expected)
    assert lambda_of(fit) == approx(expected["lambda"], rel=1e-5)
    assert fit.standard_errors["shape"] == approx(expected["se_shape"], rel=1e-5)
    if "se_shape_robust" in expected:
        assert fit.robust_standard_errors["shape"] == approx(expected["se_shape_robust"], rel=1e-5)
    else:
        assert fit.robust_standard_errors is None


@each_record()
@pytest.mark.parametrize("model", ["constant", "log_linear"])
def test_constant_and_log_linear(name, model):
    assert_same(fitted(name, model), EXPECTED[name]["fits"][model])


@each_record()
def test_power_law(name):
    assert_power_law(fitted(name, "power_law"), EXPECTED[name]["fits"]["power_law"])


@each_record("groups")
def test_power_law_of_each_group(name):
    for group, log in record(name).by_group().items():
        assert_power_law(fit_repairs(log), EXPECTED[name]["groups"][group]["power_law"])


@each_record()
def test_two_power_laws(name):
    fit, single = fitted(name, "bathtub"), fitted(name, "power_law")
    expected = EXPECTED[name]["fits"]["two_power_laws"]
    if expected is None:
        assert (fit.loglik, fit.model) == (single.loglik, single.model)
        return
    assert_same(fit, expected, rel=1e-4)
    assert fit.loglik - single.loglik == approx(expected["gain"], abs=1e-5)
    assert (fit.model.hazard_shape == "bathtub") == expected["is_bathtub"]
    for part in ("early", "wear"):
        term = Weibull(scale=fit.params[f"{part}_scale"], shape=fit.params[f"{part}_shape"])
        events = expected_failures(fit.data, term).sum()
        assert events == approx(expected[f"{part}_events"], rel=1e-4)


@each_record()
def test_renewal(name):
    if expected := EXPECTED[name]["fits"]["renewal"]:
        assert_same(fitted(name, "renewal"), expected)
    else:
        with pytest.raises(FitError, match="several failures at one age"):
            fit_repairs(record(name), "renewal")


@each_record()
def test_gamma_frailty(name):
    if expected := EXPECTED[name]["fits"]["gamma_frailty"]:
        assert_same(fitted(name, "gamma_frailty"), expected, rel=1e-5)
        assert fitted(name, "gamma_frailty").p_value == approx(expected["p"], rel=1e-4)
    else:
        with pytest.raises(FitError, match="One system"):
            fit_repairs(record(name), "gamma_frailty")


@each_record()
@KIJIMA
def test_kijima_finds_the_highest_peak(name, model):
    fit, expected = fitted(name, model), EXPECTED[name]["fits"][model]
    assert_same(fit, expected, rel=2e-3)
    assert any("without bound" in note for note in fit.notes) == expected["unbounded_at_q_0"]


@each_record()
@KIJIMA
def test_kijima_has_the_lower_peaks(name, model):
    for peak in EXPECTED[name]["fits"][model]["other_peaks"]:
        assert_same(fit_repairs(record(name), model, q=peak["q"]), peak, rel=1e-5)
        # At q = 0 the reference also lists ends from which the likelihood dips by a mere trace.
        if peak["q"]:
            assert np.isclose(fitted(name, model).other_peaks, peak["q"], rtol=0.02).any()


@each_record()
@KIJIMA
def test_kijima_beyond_as_bad_as_old(name, model):
    expected = EXPECTED[name]["fits"][model]
    fit = fit_repairs(record(name), model, q=(1, 1000 if model == "kijima_1" else 5))
    if above := expected["q_above_1"]:
        assert fit.loglik >= above["loglik"] - 1e-5
        assert_same(fit_repairs(record(name), model, q=above["q"]), above, rel=1e-5)
    else:
        assert fit.loglik <= expected["loglik"] + 1e-5
