"""What must hold for every registered family."""

import dataclasses
import pickle
from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.integrate import quad

import bathtub as bt
from bathtub.families.family import describe
from bathtub.fitting.likelihood.evaluation import evaluate
from bathtub.fitting.likelihood.sample import sample_of
from bathtub.fitting.likelihood.transform import transform_of
from bathtub.inference.fitter import Fitter
from bathtub.numerics.newton import unpack
from tests.support import reference
from tests.support.models import FAMILIES, in_unit, models, typical_model

pytestmark = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)


def ages_at(model, shares):
    """Ages by which these shares of the units that ever fail have failed."""
    return model.ppf(in_service(model, shares))


def at_once(model):
    """The share that a normal or its like puts below age 0."""
    return model.cdf(1e-300) if "location" in model.params else 0.0


def in_service(model, shares):
    return at_once(model) + np.asarray(shares) * (model.cdf(np.inf) - at_once(model))


def resolvable(model, ages):
    """Within a few thousand floats of an end of life, an age no longer pins down the survival."""
    start, end = model.support()
    return ages[(ages < end * (1 - 1e-6)) & (ages > start * (1 + 1e-6) + 1e-300)]


def sample_from(model, size, seed):
    lives = model.rvs(size, random_state=seed)
    stop = float(ages_at(model, 0.97))
    return bt.LifeData.from_times(np.minimum(lives, stop), lives <= stop)


@given(st.data())
def test_values_agree_with_mpmath(family, draws):
    model = draws.draw(models(family))
    for t in resolvable(model, ages_at(model, [1e-12, 0.01, 0.5, 0.99, 1 - 1e-9])):
        expected = float(reference.cumulative_hazard(family.name, model.params, t))
        assert model.cumulative_hazard(t) == pytest.approx(expected, rel=1e-8, abs=0)
        expected = float(reference.hazard(family.name, model.params, t))
        assert model.hazard(t) == pytest.approx(expected, rel=1e-8, abs=0)


@settings(max_examples=3)
@given(st.data())
def test_likelihood_derivatives_agree_with_mpmath(family, draws):
    model = draws.draw(models(family))
    a, b, c, d = ages_at(model, [0.1, 0.25, 0.4, 0.55])
    data = bt.LifeData.from_intervals([0, a, b, c, d], [a, a, c, c, np.inf], entry=[0, 0, a, a, 0])
    transform, sample = transform_of(family), sample_of(data)
    unit = sample.log_oldest
    logs = np.array([transform.domains[n].link(v, unit[0]) for n, v in model.params.items()])
    with np.errstate(all="ignore"):
        point = transform.encode(logs[None], unit[None], 1e-3)[0]
        packed = evaluate(transform, sample, np.append(point, unit)[None], np.zeros(1, int))
    value, gradient, information = (each[0] for each in unpack(packed, len(point)))

    def loglik_along(direction, distance):
        inputs = [mp.mpf(x) + distance * step for x, step in zip(point, direction, strict=True)]
        values = dict(zip(transform.inputs, [*inputs, mp.mpf(unit[0])], strict=True))
        params = {
            name: (mp.mpf if domain.real else mp.exp)(reference.evaluated(link, values))
            * mp.exp(domain.power_of_age * mp.mpf(unit[0]))
            for (name, domain), link in zip(transform.domains.items(), transform.logs, strict=True)
        }
        return reference.loglik(family.name, params, data)

    step, middle = mp.mpf("1e-10"), loglik_along(point, 0)
    assert value + sample.log_jacobian[0] == pytest.approx(float(middle), rel=1e-9)
    # These families' derivatives are differences, as none is known in closed form.
    tolerance = 1e-5 if family.name in ("beta", "gamma") else 1e-8
    for direction in np.random.default_rng(1).normal(size=(3, len(point))):
        after, before = loglik_along(direction, step), loglik_along(direction, -step)
        slope, bend = (after - before) / (2 * step), (after - 2 * middle + before) / step**2
        assert gradient @ direction == pytest.approx(float(slope), rel=tolerance, abs=tolerance)
        assert -direction @ information @ direction == pytest.approx(
            float(bend), rel=tolerance, abs=tolerance
        )


@given(st.data())
def test_quantiles_round_trip(family, draws):
    model = draws.draw(models(family))
    shares = in_service(model, [1e-10, 1e-3, 0.3, 0.9])
    kept = np.isin(model.ppf(shares), resolvable(model, model.ppf(shares)))
    assert model.cdf(model.ppf(shares[kept])) == pytest.approx(shares[kept], rel=1e-8, abs=0)
    ages = resolvable(model, ages_at(model, [0.05, 0.5, 0.999]))
    assert model.isf(model.sf(ages)) == pytest.approx(ages, rel=1e-8, abs=0)


@settings(max_examples=6)
@given(st.data())
def test_the_density_integrates_to_the_distribution_function(family, draws):
    model = draws.draw(models(family))
    for start, stop in pairwise(resolvable(model, ages_at(model, [0.001, 0.2, 0.6, 0.95]))):
        area, _ = quad(lambda x: model.pdf(np.exp(x)) * np.exp(x), np.log(start), np.log(stop))
        assert area == pytest.approx(model.cdf(stop) - model.cdf(start), rel=1e-6)


def test_moments_agree_with_quadrature(family):
    model = typical_model(family)
    end = min(model.support()[1], 1e6)

    def integral(power, start):
        def integrand(x):
            return np.exp(power * x) * model.sf(np.exp(x))

        return quad(integrand, start, np.log(end), points=[3.5, 4.5], limit=200, epsrel=1e-11)[0]

    assert model.restricted_mean(30) == pytest.approx(quad(model.sf, 0, 30)[0], rel=1e-8)
    if model.sf(np.inf):
        assert model.mean() == model.var() == model.mean_residual_life(30) == np.inf
        return
    assert model.mean() == pytest.approx(integral(1, -30), rel=1e-8)
    assert model.var() == pytest.approx(2 * integral(2, -30) - model.mean() ** 2, rel=1e-7)
    further = integral(1, np.log(30)) / model.sf(30)
    assert model.mean_residual_life([30, 0]) == pytest.approx([further, model.mean()], rel=1e-8)
    assert model.given_survival(30).mean() == pytest.approx(further, rel=1e-8)


@given(st.data())
def test_the_declared_shape_is_that_of_the_hazard(family, draws):
    model = draws.draw(models(family))
    shares = np.concatenate([np.geomspace(1e-9, 0.5, 400), 1 - np.geomspace(0.5, 1e-9, 400)[1:]])
    ages = resolvable(model, ages_at(model, shares))
    ages = np.union1d(ages, np.geomspace(ages[0], ages[-1], 400))
    moves = np.diff(np.log(model.hazard(ages)))
    signs = np.sign(moves[np.abs(moves) > 1e-9])
    seen = "".join("+" if s > 0 else "-" for s in signs[np.diff(signs, prepend=0) != 0])
    # A turn may lie beyond the ages at which any unit fails.
    allowed = {
        "constant": {""},
        "increasing": {"+", ""},
        "decreasing": {"-", ""},
        "bathtub": {"-+", "-", "+"},
        "hump": {"+-", "+", "-"},
    }
    if model.hazard_shape == "other":
        assert family.name in {"additive_burr", "weibull_mixture", "defective_wearout"}
    else:
        assert seen in allowed[model.hazard_shape]
    if model.hazard_shape == "bathtub":
        lowest = model.hazard(model.change_point())
        assert lowest <= model.hazard(ages).min() * (1 + 1e-9)
    else:
        assert model.change_point() is None


@given(st.data())
def test_the_ends_of_life_are_right_and_silent(family, draws):
    model = draws.draw(models(family))
    end = model.support()[1]
    ages = np.array([-1, 0, 1e-300, 1e300, end, 2 * end, np.inf])
    never = 1 - model.fraction if family is bt.LimitedFailure else 0
    with np.errstate(all="raise"):
        young = float(mp.exp(-reference.cumulative_hazard(family.name, model.params, 1e-300)))
        assert model.sf(ages) == pytest.approx([1, 1, young, *[never] * 4], abs=1e-8)
        assert not np.isnan([model.hazard(ages), model.logpdf(ages), model.logsf(ages)]).any()
        assert list(model.pdf([-1, 2 * end, np.inf])) == [0, 0, 0]
        assert (model.hazard(-1), model.pdf(0)) == (0, model.hazard(0))
        assert list(model.ppf([0, 1])) == list(model.isf([1, 0])) == [0, end]
        assert np.isnan([*model.ppf([-0.1, 1.1, np.nan]), model.sf(np.nan)]).all()
    # The limit at 0 is where the hazard is heading. A wide lognormal peaks as early as 1e-10.
    near, nearer = (reference.hazard(family.name, model.params, t) for t in (1e-20, 1e-40))
    if model.hazard(0) in (0, np.inf):
        assert (nearer > near * (1 - 1e-3)) if model.hazard(0) else (nearer <= near * (1 + 1e-3))


def test_arrays_broadcast_and_scalars_stay_scalars(family):
    model = typical_model(family)
    for method in ("sf", "cdf", "pdf", "logpdf", "logsf", "hazard", "ppf", "mean_residual_life"):
        assert isinstance(getattr(model, method)(0.3), float)
        assert getattr(model, method)(np.full((2, 3), 0.3)).shape == (2, 3)
        assert getattr(model, method)([]).shape == (0,)


def test_models_are_frozen_values(family):
    model = typical_model(family)
    assert pickle.loads(pickle.dumps(model)) == model
    assert family.from_symbols(**model.to_symbols()).params == pytest.approx(model.params)
    first = family.parameter_names[0]
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(model, first, 1.0)
    for bad in (-np.inf if first == "location" else -1.0, np.nan, np.inf, "1"):
        with pytest.raises(bt.DataError, match=first):
            dataclasses.replace(model, **{first: bad})


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_unit_of_age_changes_nothing(family, factor):
    model = typical_model(family)
    data = sample_from(model, 150, seed=2)
    fit = bt.fit(data, family)
    if family is bt.Chen:
        assert any("unit of age" in note for note in fit.notes)
        return
    assert in_unit(model, factor).ppf(0.3) == pytest.approx(model.ppf(0.3) * factor, rel=1e-9)
    scaled = bt.fit(bt.LifeData.from_times(data.lower * factor, data.is_exact, data.count), family)
    shift = data.n_failures * np.log(factor)
    assert scaled.loglik + shift == pytest.approx(fit.loglik, abs=1e-4)
    assert scaled.status == fit.status
    if fit.status == "converged":
        assert scaled.params == pytest.approx(in_unit(fit.model, factor).params, rel=1e-5, abs=0)


def test_simulated_parameters_are_recovered(family):
    model = typical_model(family)
    data = sample_from(model, 3000 if family is bt.Beta else 20_000, seed=3)
    fit = bt.fit(data, family)
    at_truth = data.count @ np.where(
        data.is_exact, model.logpdf(data.lower), model.logsf(data.lower)
    )
    assert fit.status == "converged"
    assert at_truth <= fit.loglik < at_truth + 12
    for name, error in fit.standard_errors.items():
        assert abs(np.log(fit.params[name] / model.params[name])) < 4 * error / fit.params[name]


def _all_inside(family):
    # These two contain only some additive Weibulls.
    partly = family in (bt.ThreePhase, bt.DefectiveWearout)
    direct = [
        n.family
        for n in describe(family).submodels
        if not (partly and n.family is bt.AdditiveWeibull)
    ]
    return {*direct, *(deeper for each in direct for deeper in _all_inside(each))}


@settings(max_examples=6)
@given(st.sampled_from(FAMILIES), st.sampled_from([12, 30, 80]), st.integers(0, 1000))
def test_no_sub_family_scores_higher(family, source, size, seed):
    data = sample_from(typical_model(source), size, seed)
    (fit,) = Fitter([data]).fit(family)
    if isinstance(fit, bt.FitError):
        assert "distinct failure ages" in str(fit)
        return
    assert fit.loglik == pytest.approx(
        float(reference.loglik(family.name, fit.params, data)), abs=1e-5
    )
    for inner in _all_inside(family):
        if "limit" in fit.params and inner in (bt.Weibull, bt.Exponential) and family is bt.Dtm:
            continue  # the rule holds the limit, so it cannot run to infinity
        assert fit.loglik >= bt.fit(data, inner).loglik - 1e-6
