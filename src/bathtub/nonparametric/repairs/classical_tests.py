"""The textbooks' tests for a trend. Each looks for one direction only, so they miss a bathtub."""

import math
from dataclasses import dataclass

import numpy as np

from bathtub.data.repair_data import (
    RepairData,
    in_service,
    previous_ages,
    without_closing_failures,
)
from bathtub.numerics.special import scipy_special

TITLES = {
    "laplace": "Laplace",
    "mil_hdbk_189": "MIL-HDBK-189",
    "lewis_robinson": "Lewis-Robinson",
    "laplace_robust": "robust Laplace",
}


@dataclass(frozen=True, kw_only=True)
class TrendTest:
    """One classical test of a constant failure rate.

    Args:
        statistic: A z score, or for MIL-HDBK-189 a chi-square.
        p_value: Two-sided.
        rising: Whether it points to failures that come ever faster.
        degrees_of_freedom: Of the chi-square; None for a z score.
    """

    statistic: float
    p_value: float
    rising: bool
    degrees_of_freedom: int | None = None


def classical_tests(data: RepairData) -> dict[str, TrendTest]:
    """Those that these data allow. Each system is compared with itself, over its own record."""
    data = in_service(data)
    log = without_closing_failures(data)
    if not log.n_failures:
        return {}
    start = log.start[log.system]
    age, length = log.age - start, log.end[log.system] - start
    scores = np.bincount(log.system, log.count * (age - length / 2))
    laplace = scores.sum() / math.sqrt(log.count @ length**2 / 12)
    chi2, n = float(2 * log.count @ np.log(length / age)), log.n_failures
    special = scipy_special()
    tail = min(special.gammainc(n, chi2 / 2), special.gammaincc(n, chi2 / 2))
    tests = {
        "laplace": _normal(laplace),
        "mil_hdbk_189": TrendTest(
            statistic=chi2, p_value=float(2 * tail), rising=chi2 < 2 * n, degrees_of_freedom=2 * n
        ),
    }
    if (variation := variation_of_gaps(data)) > 1e-9:
        tests["lewis_robinson"] = _normal(laplace / variation)
    if log.n_systems > 1 and scores.any():
        tests["laplace_robust"] = _normal(scores.sum() / math.sqrt(scores @ scores))
    return tests


def variation_of_gaps(data: RepairData) -> float:
    """The coefficient of variation of all times between failures; those of ties are 0."""
    gaps, n = data.age - previous_ages(data)[0], data.n_failures
    if n < 2:
        return 0.0
    mean = gaps.sum() / n
    squares = ((gaps - mean) ** 2).sum() + (n - len(gaps)) * mean**2
    return float(math.sqrt(squares / (n - 1)) / mean)


def _normal(z: float) -> TrendTest:
    return TrendTest(statistic=float(z), p_value=math.erfc(abs(z) / 2**0.5), rising=bool(z > 0))
