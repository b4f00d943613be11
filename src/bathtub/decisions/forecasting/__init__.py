"""Forecasts from data: the hazard by age, and how the rate moves with the calendar."""
