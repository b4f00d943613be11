"""The published analyses of the field data in the shared corpus."""

import math

import numpy as np
import pytest

import bathtub as bt
from tests.support.shared import corpus, needs_shared

pytestmark = needs_shared


def fitted(name, family="weibull"):
    return bt.fit(corpus(f"field/{name}.csv"), family)


@pytest.mark.parametrize(
    ("name", "family", "published"),
    [
        ("lfp1370", "limited_failure", [0.0067445, 28.367, 0.49598]),
        ("shock_absorber", "weibull", [27719, 3.1605]),
        ("bearing_cage", "weibull", [11792.2, 2.0353]),
        ("fan", "weibull", [26296.8, 1.05845]),
    ],
)
def test_estimates(name, family, published):
    assert list(fitted(name, family).params.values()) == pytest.approx(published, rel=5e-5)


def test_the_shock_absorbers_errors():
    fit = fitted("shock_absorber")
    assert list(fit.standard_errors.values()) == pytest.approx([3046.0, 0.73082], rel=5e-5)
    shape = fit.interval("shape", method="wald")
    assert (shape.lower, shape.upper) == pytest.approx((2.0087, 4.9726), rel=5e-5)


def test_the_bearing_cages_risk():
    survived = fitted("bearing_cage").model.given_survival(50)
    assert survived.cdf(300) == pytest.approx(0.00076292, rel=5e-5)


def test_the_turbine_wheels_lognormal():
    fit = fitted("turbine_wheel", "lognormal")
    assert np.log(list(fit.params.values())) == pytest.approx([3.6999, -0.3287], abs=1e-4)
    assert math.isclose(fit.standard_errors["scale"] / fit.params["scale"], 0.0708, abs_tol=1e-4)


def test_device_g_by_cause():
    fits = bt.fit_causes(corpus("field/device_g_modes.csv")).fits.values()
    found = sorted((fit.params["shape"], fit.params["scale"]) for fit in fits)
    assert np.ravel(found) == pytest.approx([0.67099, 449.469, 4.3373, 340.384], rel=5e-5)
