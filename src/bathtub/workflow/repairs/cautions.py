"""What could make the answers on a repair log wrong."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bathtub.data.repair_data import in_service, is_first, previous_ages
from bathtub.decisions import repairs as decide
from bathtub.fitting.likelihood.spikes import STEEP
from bathtub.inference.repairs.fit import RepairFit, dispersion_of
from bathtub.messages import numbers
from bathtub.messages.options import flag, option
from bathtub.messages.text import joined
from bathtub.nonparametric.repairs.classical_tests import TITLES
from bathtub.nonparametric.repairs.mean_cumulative import mcf
from bathtub.nonparametric.repairs.rates import binned_rate
from bathtub.nonparametric.repairs.small_samples import FEW_SYSTEMS
from bathtub.nonparametric.repairs.verdict import diagnose_repairs, has_a_turn
from bathtub.workflow.repairs.result import RepairAnalysis

_FEW_AGES, _BATHTUB_GAIN = 50, 2.5
_MISFIT_LEVEL, _MISFIT_SHARE = 0.999, 0.1
_END_LEVEL, _END_FACTOR = 0.9, 1.5


def cautions_on(analysis: RepairAnalysis) -> Iterator[str]:
    data, fit, goals = analysis.data, analysis.recommended, analysis.goals
    if data.assumed_end:
        yield _assumed_end(analysis)
    if data.assumed_start:
        yield (
            "Ages count from the first date in the log, so a trend is one over the calendar. For "
            f"the effect of age, give each system's date of entering service: {flag('start_date')}."
        )
    if goals.planned_cost and not analysis.overhaul:
        yield "No age of overhaul can be found without the ages at which systems failed."
    if goals.target_mtbf and not analysis.growth:
        yield "The time to the target MTBF needs a power law, which these data cannot give."
    if fit is None:
        return
    if data.has_ages:
        yield from _unproven_trend(analysis)
        yield from _unproven_bathtub(analysis)
        yield from _misfit(analysis, fit)
        ages = len(np.unique(data.age))
        if fit.name != "constant" and ages < min(_FEW_AGES, data.n_failures / 2):
            yield (
                f"Failures are recorded at only {ages} ages, which the model takes as exact. If "
                "they are the ends of periods, it makes the rate rise more than it does."
            )
    effect, spread = analysis.repair_effect, analysis.heterogeneity
    if effect and effect.quality == "as_good_as_new" and analysis.overhaul:
        yield (
            "If each repair renews the system, an overhaul at a fixed age gains little. Consider "
            f"one at a set time after each repair, from its lives: {option(layout='renewals')}."
        )
    if effect and (effect.quality, effect.model) == ("partial", "kijima_2") and analysis.overhaul:
        yield (
            "Repairs that take off a share of all the age make the failure rate level off, so an "
            "overhaul may gain less than the model says."
        )
    if effect and effect.quality != "unknown" and spread and spread.is_clear:
        yield "The systems differ, which can make repairs look worse than they are."
    if any(group.p_value is not None and group.p_value < 0.05 for group in analysis.groups):
        yield "The groups differ, and the model pools them. Analyse each for its own decisions."
    if 1 < data.n_systems < FEW_SYSTEMS:
        yield (
            f"With only {data.n_systems} systems, it is hard to tell how far systems differ, so "
            "the bounds may be too narrow for other systems."
        )


def _assumed_end(analysis: RepairAnalysis) -> str:
    """With the verdict under the opposite assumption."""
    data = analysis.data
    if data.n_systems == 1:
        return (
            "The record was taken to stop at its last row. If the system ran on without failing, "
            f"it is better than shown: give the end with {flag('as_of')}."
        )
    if data.assumed_end == "last_row":
        assumed = (
            "Records with no end were taken to stop at their last row, which overstates the rate."
        )
        instead = f"all ran to {numbers.age(data.oldest_age, data.unit)}"
        other = replace(data, end=np.full(data.n_systems, data.oldest_age))
    else:
        assumed = "Every system was taken to run until the log ends."
        instead, start = "each ran only until its last failure", data.start.copy()
        if data.assumed_start:
            instead = "each ran only from its first failure to its last"
            start[data.system[is_first(data)]] = data.age[is_first(data)]
        other = replace(data, start=start, end=previous_ages(data)[1])
    shape = diagnose_repairs(other).shape
    outcome = "is the same" if shape == analysis.verdict.shape else f"becomes {shape}"
    return (
        f"{assumed} If {instead}, the verdict {outcome}. Systems that never failed may be missing "
        f"too. Add a row for the end of each record, or give one end for all with {flag('as_of')}."
    )


def _unproven_trend(analysis: RepairAnalysis) -> Iterator[str]:
    verdict, power_law = analysis.verdict, analysis.fits.get("power_law")
    if verdict.shape not in ("steady", "inconclusive") or power_law is None:
        return
    signs = [TITLES[name] for name, test in verdict.tests.items() if test.p_value < 0.05]
    goals = analysis.goals
    if not (signs or analysis.overhaul):
        return
    shape = power_law.interval("shape", analysis.level)
    opening = "The model takes the rate as constant, but a weak trend is not ruled out."
    if signs:
        opening = f"Some classical tests do find a trend ({joined(signs)})."
    now = numbers.duration(decide.mtbf(power_law).estimate, analysis.data.unit, 2)
    then = ""
    if goals.planned_cost:
        costs = {"planned_cost": goals.planned_cost, "repair_cost": goals.repair_cost}
        age = decide.overhaul(power_law, **costs).time  # type: ignore[arg-type]
        best = f"an overhaul at {numbers.age(age, analysis.data.unit, 2)}" if age else "no overhaul"
        then = f" and {best}"
    yield (
        f"{opening} The power law has shape "
        f"{numbers.figure(shape.estimate, shape.lower, shape.upper)}, "
        f"and would give a current MTBF of {now}{then}."
    )


def _unproven_bathtub(analysis: RepairAnalysis) -> Iterator[str]:
    two, one = analysis.fits.get("bathtub"), analysis.fits.get("power_law")
    if not (two and one) or two.model.hazard_shape != "bathtub" or two is analysis.recommended:
        return
    gain = (two.loglik - one.loglik) / dispersion_of(one)
    if gain > _BATHTUB_GAIN and two.params["wear_shape"] < STEEP:
        lowest = numbers.age(two.model.change_point() or 0.0, analysis.data.unit, 2)
        yield (
            f"A bathtub is not ruled out: two power laws, lowest at {lowest}, fit somewhat better "
            "than one. If it is real, more failures are to come than the model says."
        )


def _misfit(analysis: RepairAnalysis, fit: RepairFit) -> Iterator[str]:
    data = in_service(analysis.data)
    ages = np.quantile(data.age, np.linspace(0.1, 1, 10), method="inverted_cdf")
    seen = mcf(data, level=_MISFIT_LEVEL).at(ages)
    fitted = fit.model.cumulative_hazard(ages) - fit.model.cumulative_hazard(data.start.min())
    error = np.abs(fitted / seen.estimate - 1) * ((fitted < seen.lower) | (fitted > seen.upper))
    worst = int(error.argmax())
    if error[worst] > _MISFIT_SHARE:
        yield (
            f"The model does not follow the data everywhere: "
            f"by {numbers.age(ages[worst], data.unit)} "
            f"it expects {numbers.number(fitted[worst], 2)} failures per system, where there were "
            f"{numbers.number(seen.estimate[worst], 2)}. Treat the decisions as rough."
        )
    elif (
        analysis.verdict.shape in ("hump", "bathtub")
        and fit.model.hazard_shape != analysis.verdict.shape
    ):
        yield f"The model cannot follow the {analysis.verdict.shape}. Treat the decisions as rough."
    else:
        yield from _misfit_at_the_end(analysis, fit)


def _misfit_at_the_end(analysis: RepairAnalysis, fit: RepairFit) -> Iterator[str]:
    """The current MTBF and the forecast rest on the oldest ages, which a running total hides."""
    edges, *rates = binned_rate(analysis.data, _END_LEVEL)
    rate, lower, upper = (float(each[-1]) for each in rates)
    fitted = float(np.diff(fit.model.cumulative_hazard(edges[-2:]))[0] / (edges[-1] - edges[-2]))
    if not rate or 1 / _END_FACTOR < fitted / rate < _END_FACTOR:
        return
    # A loaded verdict does not keep its phases.
    if not lower <= fitted <= upper or has_a_turn(diagnose_repairs(analysis.data)):
        unit = analysis.data.unit
        yield (
            f"From {numbers.age(edges[-2], unit)} on, the MTBF was "
            f"{numbers.duration(1 / rate, unit, 2)}, where the model has "
            f"{numbers.duration(1 / fitted, unit, 2)}. If that lasts, the current MTBF and the "
            "forecast may lie outside their bounds."
        )
