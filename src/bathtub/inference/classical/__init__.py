"""The estimators of classical Weibull analysis, beside maximum likelihood."""
