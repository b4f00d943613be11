"""Every family's definition written out again in mpmath, sharing nothing with the library."""

from types import SimpleNamespace

import mpmath as mp

mp.mp.dps = 60


def _w(t, scale, shape):
    return (t / scale) ** shape


def _early(t, p):
    return _w(t, p.early_scale, p.early_shape)


def _wear(t, p):
    return _w(t, p.wear_scale, p.wear_shape)


def _raised(base, power):
    log_cdf = mp.log1p(-mp.exp(-base)) if base > 1 else mp.log(-mp.expm1(-base))
    cdf = mp.exp(power * log_cdf)
    return -mp.log1p(-cdf) if cdf < 0.5 else -mp.log(-mp.expm1(power * log_cdf))


def _mixed(fraction, weak, rest):
    cdf = -fraction * mp.expm1(-weak) - (1 - fraction) * mp.expm1(-rest)
    if cdf < 0.5:
        return -mp.log1p(-cdf)
    return -mp.log(fraction * mp.exp(-weak) + (1 - fraction) * mp.exp(-rest))


def _normal(z):
    return -mp.log1p(-mp.ncdf(z)) if z < 0 else -mp.log(mp.ncdf(-z))


def _gamma(x, shape):
    if x < shape:
        return -mp.log1p(-mp.gammainc(shape, 0, x, regularized=True))
    return -mp.log(mp.gammainc(shape, x, mp.inf, regularized=True))


def _beta(x, a, b):
    if x < 1e-6:
        return -mp.log1p(-mp.betainc(a, b, 0, x, regularized=True))
    return -mp.log(mp.betainc(b, a, 0, 1 - x, regularized=True))


def _fire(t, early_shape, wear_shape, limit):
    return (t / limit) ** early_shape / (1 - t / limit) ** wear_shape


_CUMULATIVE_HAZARD = {
    "exponential": lambda t, p: t / p.scale,
    "weibull": lambda t, p: _w(t, p.scale, p.shape),
    "lognormal": lambda t, p: _normal(mp.log(t / p.scale) / p.shape),
    "weibull3": lambda t, p: _w(max(t - p.threshold, 0), p.scale, p.shape),
    "gamma": lambda t, p: _gamma(t / p.scale, p.shape),
    "loglogistic": lambda t, p: mp.log1p(_w(t, p.scale, p.shape)),
    "normal": lambda t, p: _normal((t - p.location) / p.scale),
    "gumbel": lambda t, p: mp.exp((t - p.location) / p.scale),
    "additive_weibull": lambda t, p: _early(t, p) + _wear(t, p),
    "reduced_additive_weibull": lambda t, p: _w(t, p.scale, p.shape) + _w(t, p.scale, 1 / p.shape),
    "common_scale_additive_weibull": lambda t, p: (
        _w(t, p.scale, p.early_shape) + _w(t, p.scale, p.wear_shape)
    ),
    "reciprocal_additive_weibull": lambda t, p: (
        _w(t, p.early_scale, 1 / p.shape) + _w(t, p.wear_scale, p.shape)
    ),
    "three_phase": lambda t, p: _early(t, p) + p.rate * t + _wear(t, p),
    "exponentiated_weibull": lambda t, p: _raised(_w(t, p.scale, p.shape), p.power),
    "weibull_extension": lambda t, p: p.rate * p.scale * mp.expm1(_w(t, p.scale, p.shape)),
    "chen": lambda t, p: p.factor * mp.expm1(t**p.shape),
    "modified_weibull": lambda t, p: _w(t, p.scale, p.shape) * mp.exp(p.rate * (t - p.scale)),
    "new_modified_weibull": lambda t, p: (
        _early(t, p) + _wear(t, p) * mp.exp(p.rate * (t - p.wear_scale))
    ),
    "hjorth": lambda t, p: p.initial_rate / p.decay * mp.log1p(p.decay * t) + p.slope * t**2 / 2,
    "additive_burr": lambda t, p: (
        p.early_factor * mp.log1p(_early(t, p)) + p.wear_factor * mp.log1p(_wear(t, p))
    ),
    "exponentiated_nh": lambda t, p: _raised(mp.expm1(p.shape * mp.log1p(t / p.scale)), p.power),
    "fire": lambda t, p: p.factor * _fire(t, p.early_shape, p.wear_shape, p.limit),
    "fire3": lambda t, p: _fire(t, p.early_shape, p.wear_shape, p.limit),
    "dtm": lambda t, p: (t / p.scale / (1 - t / p.limit)) ** p.shape,
    "finite_support": lambda t, p: p.shape * mp.log1p(t / p.scale) - mp.log1p(-t / p.limit),
    "beta": lambda t, p: _beta(t / p.limit, p.early_shape, p.wear_shape),
    "weibull_mixture": lambda t, p: _mixed(
        p.fraction, _early(t, p), _w(t, p.main_scale, p.main_shape)
    ),
    "limited_failure": lambda t, p: _mixed(p.fraction, _w(t, p.scale, p.shape), 0),
    "defective_wearout": lambda t, p: _mixed(p.fraction, _early(t, p), 0) + _wear(t, p),
}


def cumulative_hazard(name, params, t):
    if t == 0:
        return mp.mpf(0)
    if t >= params.get("limit", mp.inf) and params.get("wear_shape") != 0:
        return mp.inf
    exact = SimpleNamespace(**{key: mp.mpf(value) for key, value in params.items()})
    return _CUMULATIVE_HAZARD[name](mp.mpf(t), exact)


def hazard(name, params, t):
    t, step = mp.mpf(t), mp.mpf(t) * mp.mpf("1e-20")
    after, before = (cumulative_hazard(name, params, t + side * step) for side in (1, -1))
    return (after - before) / (2 * step)


def loglik(name, params, data):
    total = mp.mpf(0)
    columns = (data.lower, data.upper, data.count, data.entry)
    for lower, upper, count, entry in zip(*(c.tolist() for c in columns), strict=True):
        if upper == 0:
            continue
        spent = cumulative_hazard(name, params, lower)
        term = cumulative_hazard(name, params, entry) - spent
        if lower == upper:
            term += mp.log(hazard(name, params, lower))
        elif upper < mp.inf:
            within = cumulative_hazard(name, params, upper) - spent
            term += mp.log(-mp.expm1(-within)) if within < 200 else 0
        total += count * term
    return total


_OPERATIONS = {
    "add": lambda a, b: a + b,
    "subtract": lambda a, b: a - b,
    "negative": lambda a: -a,
    "multiply": lambda a, b: a * b,
    "divide": lambda a, b: a / b,
    "exp": mp.exp,
    "log": mp.log,
    "softplus": lambda a: mp.log1p(mp.exp(a)),
    "log1mexpexp": lambda z: mp.log(-mp.expm1(-mp.exp(z))),
    "_compute_log_omega": lambda v: mp.log(mp.lambertw(mp.exp(v))),
}


def evaluated(expression, inputs):
    """The value of a transform's map from coordinates to a parameter, in extended precision."""
    if expression.op is None:
        return inputs.get(expression, expression.value)
    arguments = [evaluated(argument, inputs) for argument in expression.args]
    return _OPERATIONS[expression.op.compute.__name__](*arguments)
