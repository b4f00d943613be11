"""How good a repair is, from Kijima's two models."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bathtub.data.repair_data import RepairData, in_service, of_rows, of_systems
from bathtub.errors import FitError
from bathtub.inference.repairs.fit import RepairFit
from bathtub.inference.repairs.fitter import fit_repairs
from bathtub.inference.repairs.kijima import has_ties
from bathtub.messages.numbers import percent
from bathtub.models.interval import Interval
from bathtub.nonparametric.bands import normal_quantile
from bathtub.workflow.repairs.result import Quality, RepairEffect

_MODELS = ("renewal", "kijima_1", "kijima_2")
_FEWEST, _MOST = 8, 10_000
# Without ageing, q does nothing. This gain over a constant rate shows some: 5% on two parameters.
_AGEING = 3.0
_LEAD = 1.0
_CANNOT = "How good a repair is cannot be told"


def repair_effect(
    data: RepairData,
    level: float,
    fits: dict[str, RepairFit],
    skipped: dict[str, str],
    *,
    steady: bool,
) -> RepairEffect:
    """It adds its models to `fits` where they rest on the same failures, else to `skipped`."""
    log = in_service(data)
    if data.assumed_start or data.start.any() or len(log.age) < _FEWEST:
        few = len(log.age) < _FEWEST
        why = "there are too few failures" if few else "the records do not all start from new"
        skipped |= dict.fromkeys(_MODELS, f"{why.capitalize()}.")
        return RepairEffect(quality="unknown", summary=f"{_CANNOT}: {why}.")
    changes = []
    if has_ties(log):
        log = replace(log, count=np.ones_like(log.count))
        changes.append("A system's failures at one age were counted as one repair.")
    if len(log.age) > _MOST:
        log = _part_of(log)
        changes.append(f"It was judged on {len(log.age):,} of the repairs.")
    own: dict[str, RepairFit] = {}
    for name in _MODELS:
        try:
            own[name] = fit_repairs(log if changes else data, name)
        except FitError as error:
            skipped[name] = str(error)
    if changes:
        why = "They were fitted to fewer failures, to judge the repairs, and do not compare."
        skipped |= dict.fromkeys(own, why)
    else:
        fits |= own
    searched = [fit for name, fit in own.items() if name != "renewal"]
    if not searched:
        return RepairEffect(quality="unknown", summary=f"{_CANNOT}: no model of it fits.")
    best = max(searched, key=lambda fit: fit.loglik)
    q = best.interval("q", level)
    rivals = [f for f in searched if f.loglik > best.loglik - normal_quantile(level) ** 2 / 2]
    bounds = [fit.interval("q", level) for fit in rivals]
    new, old = any(b.lower == 0 for b in bounds), any(b.upper == 1 for b in bounds)
    if (old and steady) or best.loglik < fit_repairs(log, "constant").loglik + _AGEING:
        quality, summary = "unknown", f"{_CANNOT}: there is no clear ageing for it to undo."
    elif not old and best.loglik < _best_with_minimal_repair(log, {} if changes else fits) + _LEAD:
        why = "minimal repairs explain the log about as well, given how rates vary by age or system"
        quality, summary = "unknown", f"{_CANNOT}: {why}."
    else:
        quality, summary = _judged(best, q, new=new, old=old)
    return RepairEffect(
        quality=quality,  # type: ignore[arg-type]
        summary=" ".join([summary, *changes * (quality != "unknown")]),
        model=best.name,
        q=q,
    )


def _best_with_minimal_repair(log: RepairData, fitted: dict[str, RepairFit]) -> float:
    """A bathtub, or systems that differ, can pass for an effect of repairs. Their gains add up."""
    loglik = {}
    for name in ("power_law", "log_linear", "bathtub", "gamma_frailty"):
        with suppress(FitError):
            loglik[name] = (fitted.get(name) or fit_repairs(log, name)).loglik
    gain = loglik.pop("gamma_frailty") - loglik["power_law"] if "gamma_frailty" in loglik else 0.0
    return max(loglik.values(), default=-np.inf) + gain


def _part_of(log: RepairData) -> RepairData:
    """Systems spread evenly through the log, and of long records only the beginning."""
    log = of_systems(log, np.arange(log.n_systems) % -(-len(log.age) // _MOST) == 0)
    if len(log.age) <= 2 * _MOST:
        return log
    until = np.sort(log.age)[_MOST]
    return replace(of_rows(log, log.age <= until), end=np.minimum(log.end, until))


def _judged(best: RepairFit, q: Interval, *, new: bool, old: bool) -> tuple[Quality, str]:
    if new and old:
        return "unknown", f"{_CANNOT}: anything from as good as new to as bad as old would fit."
    if old:
        return "as_bad_as_old", (
            "Repairs look minimal (as bad as old): nothing shows that one changes the failure "
            "rate, but the data rule out that it renews the system."
        )
    if best.params["shape"] < 1:
        return "harmful", (
            "Repairs bring back early failures: a system is likelier to fail soon after one. Look "
            "for faults that repairs miss or introduce."
        )
    if new:
        return "as_good_as_new", (
            "Repairs look as good as new, or nearly: the failure rate drops after each one, and "
            "the data rule out that they are minimal."
        )
    what = "all its age" if best.name == "kijima_2" else "the age added since the repair before"
    return "partial", (
        "Repairs partly renew the system: each takes off "
        f"{percent(1 - q.estimate, 1 - q.upper, 1 - q.lower)} of {what}."
    )
