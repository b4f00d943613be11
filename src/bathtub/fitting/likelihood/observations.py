"""What is asked of one fit: the data as they will be read, and the parameters that are held."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bathtub.data import LifeData
from bathtub.data.arguments import check_positive
from bathtub.data.life_data import failures_in_service, rows_of, without_covariates
from bathtub.errors import DataError, FitError
from bathtub.families.family import Family, describe, limit_name
from bathtub.fitting.likelihood.sample import LogPrior, Sample, reference_age, sample_of

_PLENTY_OF_FAILURES = 32


@dataclass(frozen=True, eq=False)
class Observations:
    """Life data prepared once for any number of families."""

    given: LifeData
    resolution: float | None = None
    log_prior: LogPrior | None = None
    keeps_covariates: bool = False

    @cached_property
    def data(self) -> LifeData:
        """The rows that the likelihood sees: rounded exact ages are intervals."""
        given = self.given if self.keeps_covariates else without_covariates(self.given)
        if self.resolution is None:
            return given
        half = given.is_exact * check_positive("resolution", self.resolution) / 2
        lower = np.maximum(given.lower - half, 0.0)
        columns = lower, given.upper + half, given.count, given.entry
        return LifeData.from_intervals(*columns, covariates=rows_of(given).covariates)

    @cached_property
    def sample(self) -> Sample:
        return sample_of(self.data)._replace(log_prior=self.log_prior)

    @property
    def n_units(self) -> int:
        return self.data.n_units - self.data.n_dead_on_arrival

    @cached_property
    def n_distinct_failures(self) -> int:
        """Distinct failure ages or intervals, counted no further than any family needs."""
        for stride in (len(self.data.lower) // 256 + 1, 1):
            lower, upper = self.data.lower[::stride], self.data.upper[::stride]
            failed = (upper < np.inf) & (upper > 0)
            distinct = len(set(zip(lower[failed].tolist(), upper[failed].tolist(), strict=True)))
            if distinct >= _PLENTY_OF_FAILURES or stride == 1:
                break
        return distinct

    @cached_property
    def limit_by_rule(self) -> float | None:
        """Wang, Yu and Li's limit, if the oldest age reached is an exact failure."""
        data, oldest = self.data, float(self.data.lower[-1])
        at_oldest = int(data.count @ (data.is_exact & (data.lower == oldest)))
        if not (at_oldest and oldest):
            return None
        previous = float(data.upper.max(where=data.upper < oldest, initial=0.0))
        limit = oldest + (oldest - previous) / (self.n_units * at_oldest)
        return max(limit, oldest * (1 + 1e-12))

    def require_estimate(self, family: type[Family], free: int) -> None:
        """Raise if these data cannot determine this many parameters."""
        data, distinct = self.data, self.n_distinct_failures
        if not distinct:
            ages = f"up to {data.oldest_age:g}" + (f" {data.unit}" if data.unit else "")
            raise FitError(
                f"There are no failures{' after age 0' if data.n_failures else ''} among "
                f"{data.n_units:,} units aged {ages}, so the {family.title} has no estimate. "
                "For an assumed shape, bathtub.weibayes still gives a lower bound on life."
            )
        if free and not data.lower[-1]:
            raise FitError(
                "No unit is known to have survived to any age, so nothing bounds the failure rate "
                "from above. Add the units that were still running at each inspection."
            )
        if distinct < free:
            failures = failures_in_service(data)
            cause = f"There are only {distinct} distinct failure ages"
            remedy = "Choose a family with fewer parameters, or fix some of them."
            if distinct == 1:
                tied = f"All {failures:,} failures are tied at one age or interval"
                cause = "There is only one failure" if failures == 1 else tied
                remedy = (
                    "With the shape assumed, a scale can still be estimated: fit the exponential, "
                    "fix the Weibull's shape, or use bathtub.weibayes."
                )
            raise FitError(f"{cause}, and the {family.title} needs at least {free}. {remedy}")

    def check_limit(self, limit: float) -> None:
        if limit <= (reached := self.data.lower[-1]):
            raise DataError(
                f"The limit {limit:g} is not above {reached:g}, an age that a unit reached. "
                "Give a higher limit, or leave it to be estimated."
            )

    def held(self, family: type[Family], fixed: Mapping[str, float]) -> dict[str, float]:
        """The fixed parameters, and the limit where the likelihood cannot set it."""
        values, limit = dict(fixed), limit_name(family)
        if limit and not describe(family).has_end(fixed):
            values.setdefault(limit, 2 * self.data.oldest_age)
            if values[limit] <= self.data.oldest_age:
                raise DataError(f"{limit} only sets the scale here. Give one above every age.")
        elif limit in values:
            self.check_limit(values[limit])
        elif limit and self.limit_by_rule:
            values[limit] = self.limit_by_rule
        return {name: values[name] for name in family.parameter_names if name in values}

    def relative_logs(self, family: type[Family], params: Mapping[str, float]) -> dict[str, float]:
        """The parameters' links, in units of the oldest age."""
        domains, log_oldest = describe(family).domains, math.log(reference_age(self.data))
        return {name: domains[name].link(value, log_oldest) for name, value in params.items()}


def checked_fixed(
    family: type[Family], fixed: Mapping[str, float] | None, limit: float | None
) -> dict[str, float]:
    """The user's fixed parameters, with `limit` among them."""
    if not isinstance(fixed, Mapping | None):
        raise DataError('fixed must map parameters to values, as in fixed={"shape": 2}.')
    values = dict(fixed or {})
    if limit is not None:
        name = limit_name(family)
        if name is None:
            raise DataError(f"The {family.title} has no limit. Drop it, or fit a family like fire.")
        if values.setdefault(name, limit) != limit:
            raise DataError("The limit is given twice, with different values. Give it once.")
    for name in values:
        if name not in describe(family).domains:
            raise DataError(
                f"The {family.title} has no parameter {name!r}. "
                f"Choose from {', '.join(family.parameter_names)}."
            )
    values = {
        name: describe(family).domains[name].checked(name, value) for name, value in values.items()
    }
    for name, value in values.items():
        other = describe(family).domains[name].not_below
        if other in values and value < values[other]:
            raise DataError(f"{name} must be at least {other}. Raise it or swap them.")
    return values
