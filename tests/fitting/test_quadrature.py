"""A fit to long data, which is searched on Gauss nodes, against the sum over every row."""

import numpy as np
import pytest

import bathtub as bt

TRUTH = bt.AdditiveWeibull(early_scale=3000, early_shape=0.5, wear_scale=1000, wear_shape=4)


@pytest.mark.parametrize("late_entry", [False, True])
def test_the_log_likelihood_is_that_of_every_row(late_entry):
    rng, size = np.random.default_rng(1), 120_000
    life, stop = TRUTH.rvs(size, random_state=2), rng.uniform(0, 1800, size)
    entry = rng.uniform(0, 300, size) * (rng.uniform(size=size) < 0.5) * late_entry
    seen = np.minimum(life, stop) > entry
    age, failed, entry = np.minimum(life, stop)[seen], (life < stop)[seen], entry[seen]
    for fit in bt.compare(bt.LifeData.from_times(age, failed, entry=entry)).fits:
        model = fit.model
        total = model.log_hazard(age[failed]).sum() + (model.logsf(age) - model.logsf(entry)).sum()
        assert fit.loglik == pytest.approx(total, abs=1e-6), fit.family
