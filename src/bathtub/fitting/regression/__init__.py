"""Regression on the one likelihood: terms, linear predictors and the search."""
