"""What a family may know of the data when it proposes starting points."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from bathtub.numerics.arrays import Floats

# Parameter values that broadcast to (data sets, starts).
Starts: TypeAlias = Mapping[str, ArrayLike]

_TRIAL_SHAPES = np.geomspace(0.02, 200.0, 41)
_NOT_AT_AN_END = np.arange(len(_TRIAL_SHAPES)).clip(1, len(_TRIAL_SHAPES) - 2)
_NEIGHBOURS = np.array([[-1], [0], [1]])
_FARTHEST_LOG_SCALE = 400.0


class DataSummary:
    """Rough facts about a batch of data sets, one row each, in units of each one's oldest age.

    `failure_x` holds the log ages of failures, and `exposure_x` those at which units left or, with
    a negative weight, entered observation. A failure within an interval stands at its middle.
    """

    def __init__(
        self,
        failure_x: Floats,
        failure_weight: Floats,
        exposure_x: Floats,
        exposure_weight: Floats,
        oldest: Floats,
    ) -> None:
        self._failures = failure_x, failure_weight
        self._exposure = exposure_x, exposure_weight
        self.n_failures: Floats = failure_weight.sum(axis=1, keepdims=True)
        self.oldest = oldest  # in the data's own unit

    def _time_at_risk(self, shape: Floats) -> Floats:
        """The total time on test, on a clock that runs as age to the power `shape`."""
        x, weight = self._exposure
        total = np.exp(shape[..., None] * x[:, None, :]) @ weight[..., None]
        return np.maximum(total[..., 0], 1e-300)

    def scale_for(self, shape: ArrayLike, share: Floats | float = 1.0) -> Floats:
        """The scale at which a Weibull term of this shape explains `share` of the failures."""
        shapes = np.atleast_2d(np.asarray(shape, dtype=np.float64))
        log_scale = np.log(self._time_at_risk(shapes) / (self.n_failures * share)) / shapes
        return np.exp(np.clip(log_scale, -_FARTHEST_LOG_SCALE, _FARTHEST_LOG_SCALE))

    @cached_property
    def shape(self) -> Floats:
        """Nearly the best Weibull's shape: the peak of its profile likelihood on a grid."""
        x, weight = self._failures
        mean_x = np.vecdot(x, weight)[:, None] / self.n_failures
        at_risk = self._time_at_risk(_TRIAL_SHAPES[None])
        profile = np.log(_TRIAL_SHAPES / at_risk) + _TRIAL_SHAPES * mean_x
        profile[at_risk <= 1e-300] = -1e300
        best = _NOT_AT_AN_END[profile.argmax(axis=1)]
        left, top, right = profile[np.arange(len(best)), best + _NEIGHBOURS]
        offset = (0.5 * (right - left) / np.maximum(2 * top - left - right, 1e-300)).clip(-1.0, 1.0)
        ratio = _TRIAL_SHAPES[1] / _TRIAL_SHAPES[0]
        shape: Floats = _TRIAL_SHAPES[best] * ratio**offset
        return shape[:, None]

    @cached_property
    def scale(self) -> Floats:
        return self.scale_for(self.shape)

    @cached_property
    def total_hazard(self) -> Floats:
        """That Weibull's cumulative hazard at the oldest age."""
        return self.n_failures / self._time_at_risk(self.shape)

    @cached_property
    def middle(self) -> tuple[Floats, Floats]:
        """The age of the middle failure, and that Weibull's cumulative hazard there."""
        age = self.age([0.5])
        return age, np.clip(self.total_hazard * age**self.shape, 1e-300, 30.0)

    @cached_property
    def rate(self) -> Floats:
        """Failures per unit of time at risk."""
        return 1 / self.scale_for(1.0)

    @cached_property
    def failed_share(self) -> Floats:
        """Roughly the share of units that fail by the oldest age."""
        return np.clip(-np.expm1(-self.total_hazard), 1e-12, 0.98)

    def age(self, shares: Sequence[float] | Floats) -> Floats:
        """The ages by which these shares of the failures had come."""
        x, weight = self._failures
        order = np.argsort(x, axis=1)
        passed = np.take_along_axis(weight, order, axis=1).cumsum(axis=1) / self.n_failures
        index = (passed[:, None, :] < np.asarray(shares)[:, None] - 1e-12).sum(axis=2)
        return np.exp(np.take_along_axis(np.take_along_axis(x, order, axis=1), index, axis=1))


def combinations(*values: Sequence[float]) -> list[Floats]:
    """Every combination of the values, as one flat array per argument."""
    return [grid.ravel() for grid in np.meshgrid(*values, indexing="ij")]
