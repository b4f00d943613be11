"""The whole job for life against stresses or other covariates."""
