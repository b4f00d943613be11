"""`Fit`: one family's estimate on one data set."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from bathtub.data import LifeData
from bathtub.errors import DataError, FitError
from bathtub.families.family import Family
from bathtub.fitting.interval import Interval, Method, Side
from bathtub.fitting.problem import Observations
from bathtub.fitting.quantity import Quantity
from bathtub.fitting.surface import Surface
from bathtub.fitting.uncertainty import REFITS, Part, Uncertainty
from bathtub.numerics.arrays import Floats

if TYPE_CHECKING:
    import polars


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit:
    """A maximum-likelihood estimate.

    `status` is "converged" at a checked maximum, and "boundary" where the likelihood has none
    inside the family; `notes` then says where it is heading, and `reduces_to` names the simpler
    family that is left, if there is one. `fixed` holds the parameters that the user fixed.
    """

    model: Family
    loglik: float
    status: Literal["converged", "boundary"]
    notes: tuple[str, ...]
    data: LifeData
    fixed: Mapping[str, float] = field(default_factory=dict, hash=False)
    resolution: float | None = None
    reduces_to: str | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def family(self) -> str:
        """The family's name."""
        return self.model.name

    @property
    def params(self) -> dict[str, float]:
        return self.model.params

    @property
    def n_params(self) -> int:
        """How many parameters came from the data, a limit set by rule among them."""
        return len(self.model.parameter_names) - len(self.fixed)

    @property
    def aic(self) -> float:
        return 2 * self.n_params - 2 * self.loglik

    @property
    def aicc(self) -> float:
        """AIC corrected for the number of units; infinite when there are too few to correct it."""
        k, spare = self.n_params, self._observations.n_units - self.n_params - 1
        return self.aic + 2 * k * (k + 1) / spare if spare > 0 else math.inf

    @property
    def bic(self) -> float:
        return self.n_params * math.log(self._observations.n_units) - 2 * self.loglik

    @property
    def dead_on_arrival(self) -> float:
        """The share of units that failed at age 0. The model describes the others."""
        return self._observations.data.n_dead_on_arrival / self.data.n_units

    @property
    def covariance(self) -> Floats | None:
        """Of the parameters in `standard_errors`, in that order; None unless converged."""
        if self._log_covariance is None:
            return None
        values = np.array([self.params[name] for name in self._surface.chart.free])
        with np.errstate(over="ignore"):
            covariance: Floats = self._log_covariance * np.outer(values, values)
        return covariance

    @property
    def standard_errors(self) -> dict[str, float] | None:
        """Of the parameters that the likelihood estimated; None unless converged."""
        if self._log_covariance is None:
            return None
        spread = zip(self._surface.chart.free, np.diag(self._log_covariance), strict=True)
        return {name: self.params[name] * math.sqrt(variance) for name, variance in spread}

    def interval(
        self,
        f: str | Callable[[Any], object],
        level: float = 0.95,
        *,
        side: Side = "both",
        method: Method | None = None,
        seed: int = 0,
        refits: int = REFITS,
    ) -> Interval:
        """Confidence bounds on a parameter, given by name, or on any function of the model.

        The function may return a number, an array or None. `side` names the bound that is wanted.
        `seed` and `refits` are for the bootstrap; the other methods involve no chance.
        """
        quantity = self._parameter(f, method) if isinstance(f, str) else Quantity(f, self.model)
        return self._uncertainty.interval(quantity, level, side, method, seed, refits)

    def _parameter(self, name: str, method: Method | None) -> Quantity:
        if name not in self.params:
            raise DataError(
                f"The {self.model.title} has no parameter {name!r}. Choose from "
                f"{', '.join(self.params)}, or give a function such as lambda m: m.ppf(0.1)."
            )
        if method == "wald" and name == self._surface.by_rule:
            raise FitError(
                f"{name} was set by rule, so it has no standard error. Leave out method=."
            )
        domain = self.model._domains[name]
        least = float(self._observations.data.lower[-1]) if domain.is_limit else domain.at_least
        bounds = least or 0.0, domain.at_most or math.inf
        return Quantity(
            lambda model: getattr(model, name), self.model, bounds, is_fixed=name in self.fixed
        )

    def _refits(self, count: int, seed: int = 0) -> tuple[Family, ...]:
        """Bootstrap models: the estimates on `count` randomly reweighted copies of the data."""
        return self._part.refits(count, seed)

    def to_frame(self) -> "polars.DataFrame":
        """One row per parameter: its estimate, and its standard error where it has one."""
        import polars

        errors = self.standard_errors or {}
        return polars.DataFrame(
            [
                (name, value, errors.get(name), name in self.fixed)
                for name, value in self.params.items()
            ],
            schema={"parameter": str, "estimate": float, "standard_error": float, "fixed": bool},
            orient="row",
        )

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={value:.5g}" for name, value in self.params.items())
        return f"<Fit {self.family}: {params}; log-likelihood {self.loglik:.3f}, {self.status}>"

    def __str__(self) -> str:
        title, rows, scores = self._summary()
        widths = [max(len(row[column]) for row in rows) for column in range(3)]
        lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([title, *lines, scores, *self.notes])

    def _repr_html_(self) -> str:
        from html import escape

        title, (head, *rows), scores = self._summary()
        table = "".join(
            "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
            for tag, row in [("th", head), *(("td", row) for row in rows)]
        )
        after = "".join(f"<p>{escape(line)}</p>" for line in (scores, *self.notes))
        return f"<div><p><strong>{escape(title)}</strong></p><table>{table}</table>{after}</div>"

    def _summary(self) -> tuple[str, list[tuple[str, str, str]], str]:
        errors = {name: f"{error:.3g}" for name, error in (self.standard_errors or {}).items()}
        errors |= dict.fromkeys(self.fixed, "fixed")
        rows = [
            (name, f"{value:.6g}", errors.get(name, "none")) for name, value in self.params.items()
        ]
        title = self.model.title
        return (
            f"{title[0].upper()}{title[1:]} fit ({self.status}) to {self.data.n_units:,} units, "
            f"{self.data.n_failures:,} failed",
            [("parameter", "estimate", "standard error"), *rows],
            f"Log-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}",
        )

    @cached_property
    def _part(self) -> Part:
        freed = partial(Surface, self._observations, self.model, self.fixed, free_limit=True)
        return Part(self._surface, freed, self.status == "converged")

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        return Uncertainty([self._part])

    @cached_property
    def _log_covariance(self) -> Floats | None:
        return self._surface.log_covariance() if self.status == "converged" else None

    @cached_property
    def _observations(self) -> Observations:
        return Observations(self.data, self.resolution)

    @cached_property
    def _surface(self) -> Surface:
        return Surface(self._observations, self.model, self.fixed)
