"""From a model to a decision: burn-in, replacement, warranty and forecasts."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, ["burn_in", "plan", "repairs", "replacement", "warranty"]
)
