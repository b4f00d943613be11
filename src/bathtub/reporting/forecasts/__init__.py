"""Forecasts and backtests in words, on the screen, as plots and as pages."""
