"""The five papers' printed figures, each beside the value computed now."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from bathtub import families
from bathtub.data import datasets
from bathtub.decisions import burn_in
from bathtub.families import registry
from bathtub.inference.fit import Fit
from bathtub.inference.fitter import Fitter, fit
from bathtub.inference.goodness_of_fit import known_parameter_p_value
from bathtub.inference.graphical import fit_graphical


@dataclass(frozen=True)
class Figure:
    """`printed` is text, so that it keeps its digits. `misprint` explains a known difference.

    `slack` is the difference to allow where the paper worked from more digits than it printed.
    """

    quantity: str
    printed: str
    computed: float
    misprint: str | None = None
    slack: float = 0.0

    @property
    def agrees(self) -> bool:
        last_place = 10.0 ** int(Decimal(self.printed).as_tuple().exponent)
        return abs(self.computed - float(self.printed)) <= max(0.501 * last_place, self.slack)


@dataclass(frozen=True)
class Paper:
    """`remarks` are on the misprints that are in no figure."""

    authors: str
    title: str
    figures: tuple[Figure, ...]
    remarks: tuple[str, ...]


def papers() -> tuple[Paper, ...]:
    return (
        Paper(
            "Xie and Lai",
            "Reliability analysis using an additive Weibull model with bathtub-shaped failure "
            "rate function",
            tuple(_xie_lai()),
            ("Equation 19 lacks the minus sign of R(t) = exp(-H(t)).",),
        ),
        Paper("Case studies", "The additive Weibull in three cases", tuple(_case_studies()), ()),
        Paper(
            "Mudholkar and Srivastava",
            "Exponentiated Weibull family for analyzing bathtub failure-rate data",
            tuple(_mudholkar_srivastava()),
            (),
        ),
        Paper(
            "Shiker",
            "Evaluating reliability systems by using Weibull and new Weibull extension "
            "distributions",
            tuple(_shiker()),
            (
                "In equation 7 the inner term is exp((t/α)^β), with the power inside.",
                "As α grows the extension tends to a Weibull of scale (α^(β-1)/λ)^(1/β); the "
                "paper leaves out the root.",
            ),
        ),
        Paper(
            "Wang, Yu and Li",
            "A new finite interval lifetime distribution model for fitting bathtub-shaped "
            "failure rate curve",
            tuple(_wang_yu_li()),
            (
                "The P values take the fitted parameters as known, which flatters every model.",
                "Coetzee's data are said to have 127 values. The 126 that are printed give all "
                "four of the printed log-likelihoods.",
            ),
        ),
    )


_MOMENTS = (
    ((1, 5, 2, 0.5), "0.39", "0.148"),
    ((0.2, 2, 5, 0.6), "0.29", "0.226"),
    ((0.1, 5, 5, 0.9), "0.21", "0.056"),
    ((1, 4, 1, 0.25), "0.42", "0.194"),
    ((0.5, 8, 0.5, 0.125), "0.78", "0.152"),
)


def _additive(*values: float) -> families.AdditiveWeibull:
    return families.AdditiveWeibull.from_symbols(**dict(zip("abcd", values, strict=True)))


def _lowest_hazard_age(model: families.Model) -> float:
    return model.change_point() or math.nan


def _xie_lai() -> Iterator[Figure]:
    inexact = "Table 1's variances are off by up to 3%, and the last by a factor of five."
    for values, mean, variance in _MOMENTS:
        model, label = _additive(*values), ", ".join(map(str, values))
        yield Figure(f"mean at {label}", mean, model.mean())
        yield Figure(f"variance at {label}", variance, model.var(), inexact)

    a, b, c, d = first = _MOMENTS[0][0]
    yield Figure(
        "change point at 1, 5, 2, 0.5 (equation 9)",
        f"{(c**2 * d * (1 - d) / (a**2 * b * (b - 1))) ** (1 / (b - d)):.4f}",
        _lowest_hazard_age(_additive(*first)),
        "Equation 9 has c^2 and a^2 where the change point needs c^d and a^b. The printed value "
        "here is what the equation gives.",
    )

    line = fit_graphical(datasets.load("unit_testing"), 6, 6, "mean").model.to_symbols()
    intercept = "The lines' intercepts are d·ln c and b·ln a, but were read as ln c and ln a."
    yield Figure("unit_testing: graphical d", "0.887", line["d"])
    yield Figure("unit_testing: graphical b", "2.16", line["b"])
    yield Figure("unit_testing: graphical c", "0.176", line["c"], intercept)
    yield Figure("unit_testing: graphical a", "0.0112", line["a"], intercept)
    yield Figure(
        "burn-in to a hazard of 0.2, printed model",
        "0.606",
        burn_in.for_hazard(_additive(0.0112, 2.16, 0.176, 0.887), 0.2).time or math.nan,
        "The burn-in time was solved from the rounded coefficients of equation 21.",
    )


_CASES = {
    "unit_testing": (("0.1168", "2.5315", "0.1421", "0.8876"), "0.96"),
    "wang": (("0.0046", "1.8878", "0.0045", "0.7306"), "31"),
    "washing_machines": (("0.0679", "3.0345", "0.0652", "0.9508"), "1.19"),
}


def _case_studies() -> Iterator[Figure]:
    for name, (printed, effective) in _CASES.items():
        line = fit_graphical(datasets.load(name), 6, 6, "empirical").model.to_symbols()
        for symbol, value in zip("abcd", printed, strict=True):
            yield Figure(f"{name}: graphical {symbol}", value, line[symbol])
        yield Figure(
            f"{name}: effective burn-in",
            effective,
            _lowest_hazard_age(_additive(*map(float, printed))),
            "The effective burn-in is defined as the change point, but each printed one falls "
            "short of the change point of the printed parameters.",
        )


def _mudholkar_srivastava() -> Iterator[Figure]:
    data = datasets.load("aarset")
    printed = families.ExponentiatedWeibull.from_symbols(alpha=4.69, theta=0.146, sigma=91.023)
    at_printed = fit(data, "exponentiated_weibull", fixed=printed.params)
    at_shape = fit(data, "exponentiated_weibull", fixed={"shape": printed.shape})
    no_maximum = (
        "The printed estimate is no maximum. The likelihood keeps rising with α, towards a power "
        "distribution that ends at the last failure. The paper prints no log-likelihood: the one "
        "shown as "
        "printed is that of its estimate."
    )
    yield Figure("aarset: θ at α = 4.69", "0.146", at_shape.params["power"])
    yield Figure("aarset: σ at α = 4.69", "91.023", at_shape.params["scale"], no_maximum)
    highest = fit(data, "exponentiated_weibull").loglik
    yield Figure("aarset: log-likelihood", f"{at_printed.loglik:.3f}", highest, no_maximum)

    wrong = "The statistics do not follow from the printed estimate. Both are still rejected."
    swapped = "The degrees of freedom are printed the wrong way round."
    for name, statistic, freedom in (("weibull", "165.1", "2"), ("exponential", "161.8", "1")):
        simpler = fit(data, name)
        title, gain = simpler.model.title, at_printed.loglik - simpler.loglik
        yield Figure(f"likelihood ratio to the {title}", statistic, 2 * gain, wrong)
        extra = len(printed.params) - simpler.n_params
        yield Figure(f"degrees of freedom against the {title}", freedom, extra, swapped)


def _shiker() -> Iterator[Figure]:
    weibull = families.Weibull(scale=0.5, shape=2)
    extension = families.WeibullExtension(scale=0.5, shape=2, rate=1)
    cut = "exp(-4) was cut off to 0.01, not rounded."
    yield Figure("Weibull: R(1)", "0.01", float(weibull.sf(1)), cut)
    yield Figure("Weibull: F(1)", "0.99", float(weibull.cdf(1)), cut)
    yield Figure("Weibull: mean", "0.443", weibull.mean())
    early = "exp(4) and then the exponent were cut off before the last step."
    yield Figure("extension: R(1)", "2.5e-12", float(extension.sf(1)), early)


_SHORT = "The printed estimate is not the maximum."
_NO_MAXIMUM = "The printed estimate is no maximum, and the minus sign is missing."
_SPIKE = "The printed fit is a spike on the last failure, which the search sets aside."
_ONE_SIDE = (
    "The paper measures the Kolmogorov-Smirnov distance to the top of each step only. The full "
    "distance at the printed estimate is larger, and its P value smaller."
)
# Per data set and family: the printed log-likelihood and what is wrong with it.
_LOGLIKS: dict[str, dict[str, tuple[str, str | None]]] = {
    "aarset": {
        "fire": ("-202.18", None),
        "fire3": ("-202.49", None),
        "dtm": ("-207.29", None),
        "finite_support": ("-221.93", _SHORT),
        "new_modified_weibull": ("-212.92", _SHORT),
        "weibull_extension": ("-231.65", None),
        "additive_burr": ("-206.10", None),
        "exponentiated_nh": ("241.36", _NO_MAXIMUM),
    },
    "wang": {
        "fire": ("-107.46", None),
        "fire3": ("-108.24", None),
        "dtm": ("-110.15", None),
        "finite_support": ("-107.43", None),
        "new_modified_weibull": ("-107.38", _SPIKE),
        "weibull_extension": ("-109.74", _SHORT),
        "additive_burr": ("-94.66", _SPIKE),
        "exponentiated_nh": ("111.8", _NO_MAXIMUM),
    },
    "coetzee": {
        "fire": ("-173.62", None),
        "fire3": ("-231.75", None),
        "dtm": ("-217.50", None),
        "finite_support": ("-173.63", None),
    },
}
_LIMITS = {"aarset": "86.01", "wang": "423.8889", "coetzee": "13.2268"}
_NOT_ITS_OWN = "The printed parameter does not give the printed log-likelihood; this one does."
_PARAMETERS = (
    ("aarset", "weibull_extension", "rate", "λ", "0.007557"),
    ("wang", "dtm", "scale", "σ", "465.5967"),
)
# The printed estimate, in the family's own order of parameters, and its printed P value.
_P_VALUES = (
    ("aarset", "fire", (0.5384, 0.1967, 0.8499, 86.01), "0.79028", None),
    ("aarset", "fire3", (0.5709, 0.1763, 86.01), "0.8639", _ONE_SIDE),
    ("aarset", "dtm", (688.414, 0.2762, 86.01), "0.36173", None),
    ("aarset", "finite_support", (16.0, 0.093, 86.01), "0.03575", _ONE_SIDE),
    ("aarset", "weibull_extension", (13.8597, 0.589, 0.007557), "0.17501", None),
    ("wang", "fire", (0.881, 0.1999, 1.653, 423.8889), "0.99970", None),
    ("wang", "fire3", (0.7113, 0.3179, 423.8889), "0.7251", None),
    ("wang", "dtm", (465.5967, 0.4364, 423.8889), "0.99678", _ONE_SIDE),
    ("wang", "finite_support", (20.4219, 0.1207, 423.8889), "0.999998", None),
    ("wang", "weibull_extension", (0.2148, 0.2465, 0.0218), "0.99345", _ONE_SIDE),
)


def _wang_yu_li() -> Iterator[Figure]:
    fits: dict[tuple[str, str], Fit] = {}
    for name, printed in _LOGLIKS.items():
        fitter = Fitter([datasets.load(name)])
        for family in printed:
            (result,) = fitter.fit(registry.get(family))
            if not isinstance(result, Fit):
                raise result
            fits[name, family] = result
        yield Figure(f"{name}: limit", _LIMITS[name], fits[name, "fire"].params["limit"])
        for family, (loglik, misprint) in printed.items():
            yield Figure(f"{name}: {family} ln L", loglik, fits[name, family].loglik, misprint)
    for name, family, parameter, symbol, value in _PARAMETERS:
        estimate = fits[name, family].params[parameter]
        yield Figure(f"{name}: {family} {symbol}", value, estimate, _NOT_ITS_OWN)
    for name, family, values, p_value, misprint in _P_VALUES:
        kind = registry.get(family)
        model = kind(**dict(zip(kind.parameter_names, values, strict=True)))
        computed = known_parameter_p_value(fits[name, family].data, model) or math.nan
        yield Figure(f"{name}: {family} P value", p_value, computed, misprint, slack=2e-4)
