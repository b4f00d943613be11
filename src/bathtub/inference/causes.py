"""One model per recorded cause of failure, and their combination in series."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bathtub.data.life_data import LifeData, dead_on_arrival_note, require_life_data
from bathtub.errors import DataError, FitError
from bathtub.families import registry
from bathtub.families.family import Family
from bathtub.families.simple import Exponential
from bathtub.fitting.likelihood.observations import Observations
from bathtub.inference.fit import Fit, uncertainty_of
from bathtub.inference.fitter import fit
from bathtub.inference.intervals.quantity import Quantity
from bathtub.inference.intervals.uncertainty import Uncertainty
from bathtub.inference.likelihood_estimate import LikelihoodEstimate
from bathtub.models.interval import Method
from bathtub.models.systems import System, series
from bathtub.numerics.arrays import Bools

UNLABELLED = "(no cause)"
# Past this probability of failing within one interval, its middle is a poor guess of the age.
_WIDE = 0.4


@dataclass(frozen=True, kw_only=True, repr=False)
class CauseFits(LikelihoodEstimate):
    """A fit for each cause of failure. It is an `Estimate` of life under all of them.

    The causes are taken to be independent, which life data cannot test.

    Args:
        fits: Each cause's life as if it acted alone, by name.
        skipped: The reason for each that has no fit, by name.
        notes: Cautions and remarks, in sentences.
        data: The data of all causes together.
    """

    fits: Mapping[str, Fit] = field(hash=False)
    skipped: Mapping[str, str] = field(default_factory=dict, hash=False)
    notes: tuple[str, ...] = ()
    data: LifeData = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.data is None and self.fits:
            self.__dict__["data"] = next(iter(self.fits.values())).data

    @cached_property
    def model(self) -> System:
        return series(*self.fits.values())

    def _quantity(self, f: str | Callable[[Any], object], method: Method | None) -> Quantity:
        if isinstance(f, str):
            raise DataError(f"Parameters belong to one cause. Use .fits[cause].interval({f!r}).")
        return Quantity(f, self.model)

    @property
    def dead_on_arrival(self) -> float:
        """The share of units that failed at age 0. The model describes the others."""
        resolution = next(iter(self.fits.values())).resolution
        return Observations(self.data, resolution).data.n_dead_on_arrival / self.data.n_units

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        # The likelihood is a product over the causes, so their estimates vary independently.
        return Uncertainty([uncertainty_of(each) for each in self.fits.values()], series)

    def __repr__(self) -> str:
        causes = ", ".join(f"{cause!r}: {each.model!r}" for cause, each in self.fits.items())
        return f"<CauseFits {causes}>"


def fit_causes(
    data: LifeData, family: str | type[Family] = "weibull", *, resolution: float | None = None
) -> CauseFits:
    """Fit `family` to each cause, with the failures of the other causes as survivors.

    No failure is left out of the combined model, since that would flatter it: those with no
    recorded cause form a cause of their own, and one too rare for `family` gets a constant rate.

    Args:
        data: The life data.
        family: A name from `bathtub.families.names()`, or a `Family` class.
        resolution: The step to which exact ages were rounded. Each is then read as an interval.

    Returns:
        The fits, and their combination in series.

    Raises:
        DataError: An argument is not valid.
        FitError: These data give no estimate.
    """
    family = registry.get(family)
    if not require_life_data(data).cause_names:
        raise DataError(
            "No failure has a recorded cause. Name the cause column when reading the data, or "
            "pass cause= to LifeData.from_times."
        )
    by_cause = data_by_cause(data)
    fits, skipped, notes = {}, {}, []
    for cause, own in by_cause.items():
        if own.n_failures == own.n_dead_on_arrival:
            skipped[cause] = "All its failures were dead on arrival, so it has no life to fit."
            continue
        try:
            fits[cause] = fit(own, family, resolution=resolution)
        except FitError:
            fits[cause] = fit(own, Exponential, resolution=resolution)
            notes.append(
                f"{cause}: its failures give no {family.title}. A constant failure rate is "
                "assumed for it instead."
            )
    if not fits:
        raise FitError(
            "Every failure was dead on arrival, so no cause has a life to fit. For an assumed "
            "shape, bathtub.weibayes still gives a lower bound on life."
        )
    if UNLABELLED in by_cause:
        unlabelled = by_cause[UNLABELLED].n_failures
        notes.append(
            f"{unlabelled:,} of {data.n_failures:,} failures have no recorded cause and are taken "
            f'together as "{UNLABELLED}". The named causes may be commoner than they seem.'
        )
    notes += dead_on_arrival_note(data)
    if len(fits) > 1 and data.is_interval.any():
        notes.append(_about_intervals(data, series(*fits.values())))
    return CauseFits(fits=fits, skipped=skipped, notes=tuple(notes), data=data)


def data_by_cause(data: LifeData) -> dict[str, LifeData]:
    """Each cause's view of the data, in order of name. Failures with no cause come last."""
    if (labels := data.cause) is None:
        return {}
    failed, labels = ~data.is_running, np.where(labels == "", UNLABELLED, labels)
    causes = sorted(set(labels[failed]), key=lambda name: (name == UNLABELLED, name))
    return {cause: _for_cause(data, failed & (labels == cause)) for cause in causes}


def _for_cause(data: LifeData, own: Bools) -> LifeData:
    """The data as one cause sees them: any other failure only ends the observation of that unit."""
    # An interval's start would cut the time at risk short, and so inflate every cause's rate.
    left_at = np.where(data.is_interval & ~own, data.lower / 2 + data.upper / 2, data.lower)
    upper = np.where(own, data.upper, np.inf)
    return LifeData.from_intervals(left_at, upper, data.count, data.entry, unit=data.unit)


def _about_intervals(data: LifeData, model: System) -> str:
    rows = data.is_interval
    with np.errstate(invalid="ignore"):
        probability = -np.expm1(model.logsf(data.upper[rows]) - model.logsf(data.lower[rows]))
    note = "A unit that failed within an interval counts as at risk of other causes to its middle."
    if data.count[rows] @ (probability > _WIDE) > data.n_failures / 4:
        note += " These intervals are wide, so that may bias the fits; compare with a single fit."
    return note
