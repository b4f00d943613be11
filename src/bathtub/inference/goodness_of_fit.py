"""`goodness_of_fit`: is the gap between a fit and the data larger than chance would leave?"""

import math
from dataclasses import dataclass

import numpy as np

from bathtub.data.life_data import LifeData
from bathtub.data.risk import living_rows, survivors_through
from bathtub.errors import DataError, FitError
from bathtub.inference import simulation
from bathtub.inference.fit import Fit, observations_of
from bathtub.inference.safe_fitter import SafeFitter
from bathtub.models.model import Model
from bathtub.nonparametric.product_limit import product_limit
from bathtub.numerics.arrays import Floats

# Under truncation the product-limit estimate means little until this many units have entered.
_ENOUGH_ENTERED = 20
# Where censoring or late entry leaves under this share of the units observed, the estimate's own
# noise would drown any misfit at the other ages.
_THINLY_OBSERVED = 0.1
_GAUSS_NODES = 0.5 + np.array([-1.0, 1.0]) / math.sqrt(12)


@dataclass(frozen=True, kw_only=True)
class GoodnessOfFit:
    """The Kolmogorov-Smirnov and Anderson-Darling tests of one fit.

    Args:
        ks_statistic: The greatest gap between the fit and the product-limit estimate.
        ks_p_value: Its p-value, from refitted samples.
        ad_statistic: The Anderson-Darling statistic.
        ad_p_value: Its p-value, from refitted samples.
        ks_p_value_known_parameters: The asymptotic value that papers print, which flatters a fitted
            model. None unless every unit was followed from age 0 to an exact failure.
        simulations: The number of simulated samples behind a p-value.
        notes: Cautions and remarks, in sentences.
    """

    ks_statistic: float
    ks_p_value: float
    ad_statistic: float
    ad_p_value: float
    ks_p_value_known_parameters: float | None
    simulations: int
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        lines = [
            f"Kolmogorov-Smirnov {self.ks_statistic:.4g}, p = {self.ks_p_value:.2g}",
            f"Anderson-Darling {self.ad_statistic:.4g}, p = {self.ad_p_value:.2g}",
            f"The p-values are from {self.simulations:,} simulated samples, each refitted.",
        ]
        if self.ks_p_value_known_parameters is not None:
            lines.append(
                "If the parameters had been known and not fitted, Kolmogorov-Smirnov would give "
                f"p = {self.ks_p_value_known_parameters:.2g}."
            )
        return "\n".join([*lines, *self.notes])


def goodness_of_fit(fit: Fit, *, simulations: int = 499, seed: int = 0) -> GoodnessOfFit:
    """Compare a fit with the product-limit estimate. A small p-value says that the model is wrong.

    Each simulated sample is censored, grouped, rounded and truncated as the data were.

    Args:
        fit: The fit to test.
        simulations: The number of simulated samples behind a p-value.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The statistics and their p-values.

    Raises:
        DataError: An argument is not valid.
        FitError: There are too few failures to test.
    """
    if not isinstance(fit, Fit):
        raise DataError(
            f"Expected a Fit, not {type(fit).__name__}. Give the result of bathtub.fit, or "
            "bathtub.compare(data).recommended."
        )
    asked = simulation.checked_simulations(simulations, seed)
    if fit.n_params and observations_of(fit).n_distinct_failures < 2:
        raise FitError(
            "The failures share one age or interval, which any family can be fitted to, so there "
            "is nothing to test. Add failures, or test a model whose parameters are all fixed."
        )
    data = observations_of(fit).data
    study, (start, end) = simulation.StudyDesign(data), _well_observed(data)
    ks, ad = distances(data, fit.model, start, end)
    simulated = np.array(
        [
            distances(refit.data, refit.model, start, end)
            for batch in study.repeats(fit.model, asked, seed)
            for refit in SafeFitter(batch).fit(type(fit.model), fit.fixed)
            if isinstance(refit, Fit)
        ]
    )
    notes = list(simulation.usable_simulations(len(simulated), asked))
    if start:
        notes.append(f"Units entered late, so the comparison starts at age {start:.6g}.")
    if end < math.inf:
        notes.append(f"Few units were followed beyond age {end:.6g}, so the comparison ends there.")
    if study.ties:
        notes.append("Some ages are tied, so the simulated ages were rounded likewise.")
    if np.median(simulated[:, 0]) < 1e-4 / math.sqrt(data.n_units):
        notes.append("The family can match data this coarse exactly, so the test says nothing.")
        simulated[:] = np.inf
    return GoodnessOfFit(
        ks_statistic=ks,
        ks_p_value=simulation.simulated_p_value(ks * data.n_units, simulated[:, 0] * data.n_units),
        ad_statistic=ad,
        ad_p_value=simulation.simulated_p_value(ad, simulated[:, 1]),
        ks_p_value_known_parameters=known_parameter_p_value(fit.data, fit.model),
        simulations=len(simulated),
        notes=tuple(notes),
    )


def known_parameter_p_value(data: LifeData, model: Model) -> float | None:
    from scipy.special import kolmogorov

    if not data.is_exact.all() or data.entry.any():
        return None
    units = data.n_units - data.n_dead_on_arrival
    return float(kolmogorov(math.sqrt(units) * distances(data, model)[0]))


def distances(
    data: LifeData, model: Model, start: float = 0.0, end: float = math.inf
) -> tuple[float, float]:
    """The two statistics, for units alive at `start`, up to `end` or the oldest age on record.

    Within an interval the data do not place its failures, so the gap is interpolated there.
    """
    rows = living_rows(data)
    steps = product_limit(rows)
    later = steps.since >= start
    start = float(steps.age[~later].max(initial=start))
    later &= steps.age <= end
    end = min(float(steps.since[steps.age > end].min(initial=end)), data.oldest_age)
    estimate = np.exp(-np.append(0.0, np.cumsum(steps.jump[later]))).repeat(2)
    # The estimate is level between an even-numbered age and the next, and then it steps.
    inner = np.column_stack([steps.since[later], steps.age[later]]).ravel()
    ages = np.concatenate([[start], inner, [max(end, start)]])
    with np.errstate(all="ignore"):
        hazard = model.cumulative_hazard(ages)
        hazard = np.clip(np.nan_to_num(hazard - hazard[0], nan=np.inf), 1e-300, 700.0)
        if not estimate[-1]:
            hazard[-1] = 700.0
        gap = estimate - np.exp(-hazard)
        area = _level_area(estimate[::2], hazard) + _step_area(gap[1:-1], hazard[1:-1])
    return float(np.abs(gap).max()), int(rows.count.sum()) * max(area, 0.0)


def _level_area(survival: Floats, hazard: Floats) -> float:
    """The integral of gap² / (F·(1 - F)) over F, in closed form, where the estimate is level."""
    failed = -np.expm1(-hazard)
    low, high = slice(0, None, 2), slice(1, None, 2)
    return float(
        (1 - survival) ** 2 @ np.log(failed[high] / failed[low])
        + survival**2 @ (hazard[high] - hazard[low])
        - (failed[high] - failed[low]).sum()
    )


def _step_area(gap: Floats, hazard: Floats) -> float:
    """The same across the steps, which have no width when failures are exact."""

    def inside(values: Floats) -> Floats:
        low, high = values[::2], values[1::2]
        return np.array([(1 - node) * low + node * high for node in _GAUSS_NODES])

    failed = -np.expm1(-hazard)
    weighted = inside(gap) ** 2 / inside(failed) / inside(np.exp(-hazard))
    return float(weighted.mean(axis=0) @ (failed[1::2] - failed[::2]))


def _well_observed(data: LifeData) -> tuple[float, float]:
    """The ages between which to compare; 0 and infinity where there is no need to cut."""
    rows = living_rows(data)
    order = np.argsort(rows.entry)
    entered = np.cumsum(rows.count[order])
    start = float(rows.entry[order][entered.searchsorted(min(_ENOUGH_ENTERED, entered[-1] / 4))])
    steps = product_limit(rows)
    later = steps.since >= start
    ages = np.unique(rows.lower[rows.lower > start])
    total = np.append(0.0, np.cumsum(steps.jump[later]))[steps.since[later].searchsorted(ages)]
    ages, total = ages[total < 700], total[total < 700]
    if not len(ages):
        return start, math.inf
    # The units that would be under observation at each age if none ever failed.
    observed = survivors_through(rows, ages) * np.exp(total)
    first, last = np.flatnonzero(observed >= _THINLY_OBSERVED * observed.max())[[0, -1]]
    return (
        float(ages[first - 1]) if first else start,
        float(ages[last]) if last < len(ages) - 1 else math.inf,
    )
