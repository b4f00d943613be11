"""What to know before acting on an accelerated test, the gravest first."""

from collections.abc import Iterator
from shlex import quote

from bathtub.fitting.regression.terms import THERMAL, label_of
from bathtub.inference.regression.fit import specification_of
from bathtub.inference.regression.model import terms_of
from bathtub.messages import numbers
from bathtub.messages.text import joined
from bathtub.workflow.stress.result import Check, StressAnalysis

# Several checks are made, so one of them at 0.05 would alarm too often.
REJECTED = 0.01
AS_GOOD = 4.0  # in AIC
VARYING_SHAPE = "shape changing with stress"
_MUCH = 2.0  # as a ratio of lives
_USUAL_ENERGIES = 0.1, 2.5


def without_top(check: Check) -> str:
    return f"without {check.stress} = {label_of(check.setting)}"


def cautions_about(analysis: StressAnalysis) -> Iterator[str]:
    fit, estimate, unit = analysis.fit, analysis.estimate, analysis.data.unit
    lives = {each.change: each.b10 for each in analysis.candidates if each.b10 is not None}

    def instead(change: str, lead: str) -> str:
        if change not in lives:
            return ""
        return f" {lead}, B10 life is {numbers.duration(lives[change], unit)}."

    for check in sorted(analysis.checks, key=lambda check: check.name != "top_level"):
        p = numbers.p_value(check.p_value)
        if check.p_value >= REJECTED:
            continue
        if check.name == "top_level":
            setting = f"{check.stress}={label_of(check.setting)}"
            yield (
                f"The units at {check.stress} = {label_of(check.setting)} do not follow the others "
                f"({p}), and may fail in another way.{instead(without_top(check), 'Without them')} "
                f"Examine their failures. To leave them out, add --omit {quote(setting)}."
            )
        elif check.name == "lack_of_fit":
            yield (
                f"The life-stress relationship does not fit ({p}), so the figures may be far "
                "outside their intervals."
            )
        else:
            yield (
                f"The shape is not the same at every condition ({p}), which suggests more than one "
                f"failure mode.{instead(VARYING_SHAPE, 'With a shape that follows the stress')}"
            )
    if estimate and estimate.notes:
        yield " ".join(estimate.notes)
        if estimate.extrapolations and "lack_of_fit" not in {c.name for c in analysis.checks}:
            yield "These data give no test of the relationship, so that is an assumption alone."
    if specification_of(fit).fixed:
        yield "The activation energy given is taken as exact. The bounds leave out its uncertainty."
    for each in analysis.candidates:
        terms = terms_of(analysis.other_models[each.change])
        other = [(name, kind) for name, kind in terms.items() if kind != fit.terms[name]]
        if other and each.aic_gap is not None and each.aic_gap < -AS_GOOD:
            name, kind = other[0]
            flag = "--stress" if name in analysis.stresses else "--covariates"
            yield (
                f"Another relationship, {each.change}, fits better by {-each.aic_gap:.1f} in "
                f"AIC.{instead(each.change, 'With it')} If the physics of failure allows it, use "
                f"{flag} {quote(f'{name}={kind}')}."
            )
    b10 = analysis.figures["b10"].estimate if analysis.figures else None
    far = [
        f"{numbers.duration(each.b10, unit)} ({each.change})"
        for each in analysis.candidates
        if each.aic_gap is not None
        and abs(each.aic_gap) <= AS_GOOD
        and each.change != VARYING_SHAPE
        if b10 and each.b10 is not None and not b10 / _MUCH < each.b10 < b10 * _MUCH
    ]
    if far:
        yield (
            f"Other models fit about as well, and put B10 life at {joined(far, 'or')}. The data "
            "cannot choose; the physics of failure, or a test nearer to use, can."
        )
    for row in analysis.coefficients:
        if fit.terms.get(row.name.rpartition("_scale:")[2]) in THERMAL and row.lower is not None:
            usual = _USUAL_ENERGIES[0] <= row.coefficient <= _USUAL_ENERGIES[1]
            if not usual and row.name.rpartition("_scale:")[2] in analysis.stresses:
                yield (
                    f"An activation energy of {numbers.number(row.coefficient, 2)} eV is unusual. "
                    "Check the temperature's unit, and that heat drives these failures."
                )
    if fit.family == "additive_weibull" and fit.acts_on == "time":
        yield "Early failures and wear-out are taken to accelerate alike, which they may not."
    yield from fit.notes
