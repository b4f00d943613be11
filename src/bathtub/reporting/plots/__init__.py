"""Plots on Matplotlib axes. Each returns its axes, and none refits, shows or changes a setting."""

from bathtub.reporting.plots.contour_plot import contours
from bathtub.reporting.plots.decision_plot import decision
from bathtub.reporting.plots.degradation_plot import degradation
from bathtub.reporting.plots.forecast_plot import backtest, forecast
from bathtub.reporting.plots.hazard_plot import hazard
from bathtub.reporting.plots.paper_plot import probability
from bathtub.reporting.plots.plan_plot import plan
from bathtub.reporting.plots.repair_plots import duane, events, intensity, mcf
from bathtub.reporting.plots.stress_plots import life_stress, probability_by_level, residuals
from bathtub.reporting.plots.survival_plot import survival
from bathtub.reporting.plots.ttt_plot import ttt

__all__ = [
    "backtest",
    "contours",
    "decision",
    "degradation",
    "duane",
    "events",
    "forecast",
    "hazard",
    "intensity",
    "life_stress",
    "mcf",
    "plan",
    "probability",
    "probability_by_level",
    "residuals",
    "survival",
    "ttt",
]
