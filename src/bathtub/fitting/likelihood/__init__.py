"""The objective: the one log-likelihood, its coordinates and any penalty."""
