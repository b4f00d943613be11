"""Simulated fleets with dates."""

import numpy as np

START = np.datetime64("2021-01-01")


def fleet(seed, units=6000, *, bad_month=False, wave=False, drift=None):
    """Arguments of `from_dates`: four years of Weibull units, each followed until it fails.

    `bad_month` shortens the lives begun in January 2023, `wave` adds failures to the last quarter
    of 2024, and `drift` seeds a rate that instead changes each half-year, alike at every age.
    """
    generator = np.random.default_rng(seed)
    start, life = generator.integers(0, 1460, units), 6000 * generator.weibull(1.3, units)
    if bad_month:
        life[(start >= 730) & (start < 761)] /= 6
    end = start + 1 + life.astype(int)
    if wave:
        struck = (generator.random(units) < 0.025) & (start < 1368)
        end = np.where(struck, np.minimum(end, generator.integers(1369, 1461, units)), end)
    if drift is not None:
        daily = np.exp(np.random.default_rng(drift).normal(0, 0.5, 10)).repeat(183) / 2500
        spent = daily.cumsum()
        end = spent.searchsorted(spent[start] + generator.exponential(size=units))
    return {"in_service": START + start, "ended": START + end, "failed": np.ones(units, bool)}


def table(columns, until, **labels):
    """As the text of a file that was written on that date."""
    rows = zip(columns["in_service"], columns["ended"], *labels.values(), strict=True)
    lines = [
        ",".join([str(start), str(end) if end <= until else "", *rest])
        for start, end, *rest in rows
        if start <= until
    ]
    return "\n".join([",".join(["installed", "failure date", *labels]), *lines]) + "\n"
