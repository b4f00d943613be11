"""From a model to a decision: burn-in, replacement, warranty, forecasts and systems."""
