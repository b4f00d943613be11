"""The flexible hazard: a penalised spline for the log hazard, with draws from its posterior."""
