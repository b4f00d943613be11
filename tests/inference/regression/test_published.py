"""Published accelerated tests, against R's survreg and searches in SciPy."""

import re

import numpy as np
import pytest

import bathtub as bt
from tests.support.stress import cases, columns_of, needs_stress, published

pytestmark = needs_stress
FOUR_DIGITS = {"rel": 5e-5, "abs": 1e-9}
PATTERNS = {
    r"11604\.518/\(?(\w+)(?:\+273\.15\))?": "arrhenius",
    r"log\((\w+)\)": "power",
    r"log\((\w+)\)\*log\(\1\)": "log_quadratic",
    r"log\((\w+)/\(100-\1\)\)": "logit",
    r"(\w+)==.*": "categorical",
    r"(\w+)": "linear",
}


def translated(expressions, offset=None):
    """The reference's expressions as `terms` and `interactions`."""
    terms, interactions = {}, []
    for expression in expressions[1:]:
        matches = [(re.fullmatch(p, expression), r) for p, r in PATTERNS.items()]
        if found := [(match[1], r) for match, r in matches if match]:
            name, relationship = found[0]
            terms[name] = "eyring" if offset and relationship == "arrhenius" else relationship
        else:
            interactions.append(tuple(terms))
    return terms, interactions


def fitted(case, **options):
    terms, interactions = translated(case["terms"], case.get("offset"))
    data, family = published(case["file"], case.get("rows")), case.get("distribution")
    family = family or "additive_weibull"
    return bt.fit_regression(data, family, terms, interactions=interactions, **options)


def check(fit, names, coefficients, errors, sign=1):
    assert [sign * fit.coefficients[n] for n in names] == pytest.approx(coefficients, **FOUR_DIGITS)
    assert [fit.standard_errors[n] for n in names] == pytest.approx(errors, **FOUR_DIGITS)


def check_prediction(fit, case):
    wanted = case["prediction"]
    assert fit.loglik == pytest.approx(case["loglik"], abs=1e-4)
    b10 = fit.at(wanted["at"]).interval(lambda m: m.ppf(0.1), method="wald")
    lower, upper = b10.lower, b10.upper
    if case.get("distribution") == "normal":
        # Ours are symmetric in log age, and the reference's in age, from the same standard error.
        margin = b10.estimate * np.log(upper / b10.estimate)
        lower, upper = b10.estimate - margin, b10.estimate + margin
    expected = [wanted[key] for key in ("estimate", "lower", "upper")]
    assert [b10.estimate, lower, upper] == pytest.approx(expected, **FOUR_DIGITS)


def sign_of(case):
    """Of the log shape against log sigma."""
    return -1 if case["distribution"] in ("weibull", "loglogistic") else 1


def check_location_and_scale(fit, case):
    normal = case["distribution"] == "normal"
    names = ["location" if normal else "log_scale", *(n for n in fit.model.slopes if ":" not in n)]
    check(fit, names, case["coefficients"], case["standard_errors"])
    if case.get("log_sigma_se") and not case.get("sigma_by"):
        spread = ["log_scale" if normal else "log_shape"]
        check(fit, spread, [np.log(case["sigma"])], [case["log_sigma_se"]], sign_of(case))
    check_prediction(fit, case)


@pytest.mark.parametrize("case", cases("regressions"))
def test_regressions(case):
    by = case.get("sigma_by")
    fit = fitted(case, shape={by: "categorical"} if by else None)
    check_location_and_scale(fit, case)
    for index, level in enumerate(case["levels"] if by else ()):
        shape = fit.at({by: level}).interval("shape", method="wald")
        assert shape.estimate ** sign_of(case) == pytest.approx(case["sigma"][index], rel=5e-5)
        error = np.log(shape.upper / shape.estimate) / 1.959964
        assert error == pytest.approx(case["log_sigma_se"][index], rel=5e-5)


@pytest.mark.parametrize("case", cases("shape_with_stress"))
def test_shape_with_stress(case):
    shape, _ = translated(case["log_sigma_terms"])
    fit = fitted(case, shape=shape)
    check_location_and_scale(fit, case)
    expected = case["log_sigma_coefficients"], case["log_sigma_standard_errors"]
    check(fit, ["log_shape", *(f"shape:{name}" for name in shape)], *expected, sign_of(case))


@pytest.mark.parametrize("case", cases("step_stress"))
def test_step_stress(case):
    check_location_and_scale(fitted(case, schedule=columns_of(case["schedule"])), case)


@pytest.mark.parametrize("case", cases("additive"))
def test_two_terms_with_their_own_slopes(case):
    fit = fitted(case)
    for term in ("early", "wear"):
        own = case[term]
        names = [f"log_{term}_scale", f"{term}_scale:{next(iter(fit.terms))}", f"log_{term}_shape"]
        values = [*own["coefficients"], np.log(own["shape"])]
        check(fit, names, values, [*own["standard_errors"], own["log_shape_se"]])
    check_prediction(fit, case)
    if other := case.get("other_maximum"):
        at = case["prediction"]["at"]
        assert fit.rivals[0].at(at).ppf(0.1) == pytest.approx(other["b10"], rel=1e-3)
        assert fit.at(at).interval(lambda m: m.ppf(0.1)).upper > other["b10"]


@pytest.mark.parametrize("case", cases("no_estimate"))
def test_no_estimate(case):
    words = "cannot separate" if case["loglik_supremum"] is None else "failed only where 'celsius'"
    with pytest.raises(bt.FitError, match=words):
        fitted(case)
