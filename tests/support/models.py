"""Models of every family, for tests that run on all of them."""

import math

from hypothesis import strategies as st

import bathtub as bt
from bathtub.families.family import describe

FAMILIES = [bt.families.get(name) for name in bt.families.names()]

_TWO_TERMS = {"early_scale": 300, "early_shape": 0.5, "wear_scale": 100, "wear_shape": 4}
_TYPICAL = {
    "exponential": {"scale": 80},
    "weibull": {"scale": 80, "shape": 1.7},
    "lognormal": {"scale": 50, "shape": 0.8},
    "weibull3": {"scale": 70, "shape": 2.5, "threshold": 8},
    "gamma": {"scale": 30, "shape": 2.5},
    "loglogistic": {"scale": 60, "shape": 4},
    "normal": {"location": 80, "scale": 15},
    "gumbel": {"location": 90, "scale": 8},
    "additive_weibull": _TWO_TERMS,
    "reduced_additive_weibull": {"scale": 100, "shape": 3},
    "common_scale_additive_weibull": {"scale": 100, "early_shape": 0.5, "wear_shape": 4},
    "reciprocal_additive_weibull": {"early_scale": 900, "wear_scale": 100, "shape": 3},
    "three_phase": {**_TWO_TERMS, "early_scale": 9000, "early_shape": 0.3, "rate": 0.01},
    "exponentiated_weibull": {"scale": 100, "shape": 3, "power": 0.2},
    "weibull_extension": {"scale": 30, "shape": 0.6, "rate": 0.006},
    "chen": {"factor": 0.02, "shape": 0.35},
    "modified_weibull": {"scale": 70, "shape": 0.4, "rate": 0.02},
    "new_modified_weibull": {**_TWO_TERMS, "wear_shape": 2, "rate": 0.04},
    "hjorth": {"initial_rate": 0.1, "decay": 0.8, "slope": 0.0002},
    "additive_burr": {**_TWO_TERMS, "early_scale": 5, "early_shape": 0.9}
    | {"early_factor": 0.2, "wear_factor": 2},
    "exponentiated_nh": {"scale": 200, "shape": 2, "power": 0.5},
    "fire": {"early_shape": 0.6, "wear_shape": 0.4, "factor": 1.5, "limit": 120},
    "fire3": {"early_shape": 0.6, "wear_shape": 0.4, "limit": 120},
    "dtm": {"scale": 150, "shape": 0.5, "limit": 120},
    "finite_support": {"scale": 2, "shape": 0.2, "limit": 120},
    "beta": {"early_shape": 0.6, "wear_shape": 1.5, "limit": 120},
    "weibull_mixture": {"fraction": 0.25, "early_scale": 5, "early_shape": 0.9}
    | {"main_scale": 100, "main_shape": 3},
    "limited_failure": {"fraction": 0.6, "scale": 20, "shape": 0.8},
    "defective_wearout": {**_TWO_TERMS, "fraction": 0.25, "early_scale": 5, "early_shape": 0.7},
}


def typical_model(family):
    """A well-determined member with lives of about 100; a bathtub if the family has one."""
    family = bt.families.get(family)
    return family(**_TYPICAL[family.name])


def in_unit(model, factor):
    """The same model with every age multiplied by `factor`."""
    domains = describe(type(model)).domains
    return type(model)(
        **{n: v * factor ** domains[n].power_of_age for n, v in model.params.items()}
    )


@st.composite
def models(draw, family):
    """Members drawn from the declared domains, with lives of about 100."""
    family = bt.families.get(family)

    def spread(width):
        return math.exp(draw(st.integers(-100, 100)) / 100 * width)

    params = {}
    for name, domain in describe(family).domains.items():
        if domain.at_most:
            params[name] = domain.at_most * draw(st.integers(2, 98)) / 100
        elif name == "scale" and "location" in params:
            params[name] = params["location"] * 0.2 * spread(1.6)
        elif domain.power_of_age:
            params[name] = (100 * spread(2.0)) ** domain.power_of_age
        else:
            params[name] = (domain.at_least or 0) + spread(1.6)
    for name, domain in describe(family).domains.items():
        if domain.not_below:
            params[domain.not_below], params[name] = sorted(
                [params[domain.not_below], params[name]]
            )
    return family(**params)
