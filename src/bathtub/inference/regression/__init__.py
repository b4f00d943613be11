"""Life against stresses and other covariates: the fit, its coefficients and its predictions."""
