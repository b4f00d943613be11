"""The one likelihood, the search for its maximum, intervals and the graphical estimator."""
