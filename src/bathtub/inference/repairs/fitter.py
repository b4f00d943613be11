"""`fit_repairs`: maximum likelihood for any model of repairable systems."""

from dataclasses import replace
from typing import cast

import numpy as np

from bathtub.data.arguments import check_choice, check_not_negative
from bathtub.data.repair_data import RepairData, in_service, require_ages, require_repair_data
from bathtub.errors import DataError, FitError
from bathtub.inference.fit import Fit
from bathtub.inference.fitter import Fitter
from bathtub.inference.repairs.fit import RepairFit
from bathtub.inference.repairs.kijima import Profile, has_ties
from bathtub.inference.repairs.lives import lives_of, minimal_repairs
from bathtub.inference.repairs.models import MODELS, ModelName
from bathtub.inference.repairs.power_law import ascend_power_law
from bathtub.inference.repairs.shared_frailty import FrailtyEstimate, SharedFrailty
from bathtub.messages.numbers import counted, number
from bathtub.messages.text import joined
from bathtub.nonparametric.repairs.frailty import p_of_variance

# A difference in log-likelihood that the data can tell.
_NOTABLE = 1.92
_MANY_SYSTEMS = 300


def fit_repairs(
    data: RepairData, model: str = "power_law", *, q: float | tuple[float, float] | None = None
) -> RepairFit:
    """The maximum-likelihood estimate of one model of repairable systems, from a global search.

    Args:
        data: The repair data.
        model: An intensity: "constant", "power_law" (Crow-AMSAA), "log_linear", "bathtub" (two
            power laws) or "gamma_frailty" (a power law, with systems that differ). Or a model of
            what a repair does: "renewal", "kijima_1" or "kijima_2".
        q: For a Kijima model, the range to search, (0, 1) by default, or one value to hold. Above
            1 a repair leaves the system worse than it was.

    Returns:
        The fit.

    Raises:
        DataError: An argument is not valid.
        FitError: These data give no estimate.

    Examples:
        >>> log = bt.RepairData.from_events(None, [5, 40, 43, 175, 389, 712, 747], end=1500)
        >>> round(bt.fit_repairs(log, "power_law").params["shape"], 2)
        0.39
    """
    check_choice("model", model, list(MODELS))
    name = cast(ModelName, model)
    if name != "constant":
        require_ages(data, f"The {MODELS[name].title}")
    if q is not None and not name.startswith("kijima"):
        raise DataError(f"The {MODELS[name].title} has no q. Leave it out, or fit kijima_1.")
    log = in_service(require_repair_data(data))
    needed = len(MODELS[name].family.parameter_names) + name.startswith("kijima")
    if len(log.age) < needed:
        raise FitError(
            f"The {MODELS[name].title} needs failures at {needed} or more ages, and there "
            f"{'is 1' if len(log.age) == 1 else f'are {len(log.age)}'}. "
            + ("Fit a simpler model." if len(log.age) else "bathtub.analyze_repairs gives a bound.")
        )
    if MODELS[name].renews:
        fit = _virtual_age(log, name, _range_of(0.0 if name == "renewal" else q))
    elif name == "gamma_frailty":
        fit = _with_frailty(log)
    else:
        fit = _intensity(log, name)
    if log is data:
        return fit
    opening = counted(data.n_failures - log.n_failures, "failure")
    return replace(fit, data=data, notes=(*fit.notes, f"Left out: {opening} at a record's start."))


def _intensity(log: RepairData, name: ModelName) -> RepairFit:
    if name == "power_law" and log.n_systems > _MANY_SYSTEMS and (peak := ascend_power_law(log)):
        return RepairFit(name=name, model=peak[0], loglik=peak[1], data=log)
    family = MODELS[name].family
    (found,) = Fitter([lives_of(minimal_repairs(log), family)]).fit(family)
    if isinstance(found, Fit) and found.status == "converged":
        return RepairFit(name=name, model=found.model, loglik=found.loglik, data=log)
    if name == "bathtub":
        single = _intensity(log, "power_law")
        note = "No peak with two terms beats the power law, short of a spike, so this is that."
        if not isinstance(found, Fit) or found.loglik < single.loglik + _NOTABLE:
            return replace(single, name=name, notes=(note,))
    raise FitError(
        f"The likelihood of the {MODELS[name].title} has no maximum on these data: the failures "
        "are too few, or crowd at one age. Fit a simpler model."
    )


def _with_frailty(log: RepairData) -> RepairFit:
    likelihood, alike = SharedFrailty(log), _intensity(log, "power_law")
    model, variance, loglik = likelihood.estimate(FrailtyEstimate(alike.model, 0.0, alike.loglik))
    return RepairFit(
        name="gamma_frailty",
        model=model,
        loglik=loglik,
        data=log,
        variance=variance,
        p_value=p_of_variance(loglik - alike.loglik),
    )


def _range_of(q: object) -> tuple[float, float]:
    pair = (0, 1) if q is None else q if isinstance(q, tuple | list) else (q, q)
    values = [check_not_negative("q", each) for each in pair]
    if len(values) != 2 or values[0] > values[1]:
        raise DataError(f"q is {q!r}. Give one value, or the least and the most, as in (0, 1).")
    return values[0], values[1]


def _virtual_age(log: RepairData, name: ModelName, q_range: tuple[float, float]) -> RepairFit:
    profile, title = Profile(log, cumulative=name == "kijima_2"), MODELS[name].title
    if has_ties(log) and not q_range[1]:
        raise FitError(
            "A system has several failures at one age, and a gap of 0 makes the likelihood of a "
            "renewal process unbounded. Count them as one repair, or fit an intensity."
        )
    peaks = profile.peaks(*q_range)
    if not peaks or (best := peaks[0]).model is None:
        raise FitError(f"The likelihood of the {title} has no maximum here. Fit a simpler model.")
    notes = []
    if has_ties(log) and not q_range[0]:
        notes.append(
            "A system has several failures at one age, so the likelihood grows without bound as q "
            "nears 0. That was not counted as a maximum."
        )
    if rivals := [peak.q for peak in peaks[1:] if peak.loglik > best.loglik - _NOTABLE]:
        notes.append(
            f"The likelihood has a peak nearly as high at q = {joined(map(number, rivals))}."
        )
    if q_range[0] < q_range[1] and np.isclose(best.q, q_range[1]):
        notes.append("q is at the top of its range. Give q= a wider one to search beyond it.")
    return RepairFit(
        name=name,
        model=best.model,
        loglik=best.loglik,
        data=log,
        q=best.q,
        q_range=q_range,
        other_peaks=tuple(peak.q for peak in peaks[1:]),
        notes=tuple(notes),
    )
