"""The decisions that a repair analysis's goals call for. Nothing here fits a model."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bathtub.data.repair_data import RepairData
from bathtub.decisions import repairs as decide
from bathtub.errors import DataError
from bathtub.workflow.repairs.cautions import cautions_on
from bathtub.workflow.repairs.result import RepairAnalysis, RepairGoals

# With no horizon given, the forecast covers about this share of a usual record.
_USUAL_HORIZON = 0.1


def decided(analysis: RepairAnalysis, goals: RepairGoals) -> RepairAnalysis:
    """The analysis for these goals. A decision whose own goals are unchanged is kept."""
    data, fit, level = analysis.data, analysis.recommended, analysis.level
    goals.check_against(data)

    def changed(*names: str) -> bool:
        return any(getattr(goals, name) != getattr(analysis.goals, name) for name in names)

    overhaul = None if changed("planned_cost", "repair_cost") else analysis.overhaul
    if not overhaul and fit and goals.planned_cost and data.has_ages:
        overhaul = decide.overhaul(
            fit, planned_cost=goals.planned_cost, repair_cost=goals.repair_cost, level=level
        )
    growth, power_law = None, analysis.fits.get("power_law")
    if power_law and (goals.target_mtbf or analysis.verdict.shape == "improving"):
        growth = decide.growth(power_law, target_mtbf=goals.target_mtbf, level=level)
    forecast = None if changed("horizon", "repair_cost") else analysis.forecast
    if not forecast and fit:
        # A rate too steep to carry forward is an error only for a horizon that was asked for.
        with suppress(*[DataError] * (not goals.horizon)):
            horizon = goals.horizon or _usual_horizon(data)
            forecast = decide.forecast(fit, horizon, repair_cost=goals.repair_cost, level=level)
    analysis = replace(analysis, goals=goals, overhaul=overhaul, growth=growth, forecast=forecast)
    return replace(analysis, cautions=tuple(cautions_on(analysis)))


def _usual_horizon(data: RepairData) -> float:
    length = data.end - data.start
    return float(f"{_USUAL_HORIZON * np.median(length[length > 0]):.1g}")
