"""Factors for the chi-squared cut, which by itself is too low for small samples.

They were set by simulation, and `benchmarks/coverage.py` checks them.
"""

from collections.abc import Sequence

import numpy as np

from bathtub.families.family import terms_of
from bathtub.inference.intervals.profile_objective import ProfileObjective

_MOST_FOR_A_TERM = 1.5


def for_few_failures(profiles: Sequence[ProfileObjective]) -> float:
    """It plays the part of Student's t, with failures in place of observations.

    Under heavy censoring the failures are more like a Poisson count, which needs less.
    """
    size = sum(profile.size for profile in profiles)
    failures = sum(profile.likelihood.n_failures for profile in profiles)
    units = sum(profile.likelihood.observations.n_units for profile in profiles)
    return 1 + (size - 0.5) / max(failures - size + 1, 1) * (1 + failures / units) / 2


def for_a_scarce_term(profile: ProfileObjective) -> float:
    """Ten wear-out failures among two hundred are still a small sample of wear-out.

    The caller silences floating-point warnings.
    """
    if len(terms_of(profile.likelihood.transform.family)) < 2:
        return 1.0
    # A term that accounts for next to no failure has vanished, and its shape with it.
    fewest = min((each for each in profile.failures_by_term() if each > 0.5), default=np.inf)
    return min(1 + 3 / float(fewest), _MOST_FOR_A_TERM)
