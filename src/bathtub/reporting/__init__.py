"""Plots, the HTML report and the terminal screen. Matplotlib loads on first use."""

import lazy_loader

from bathtub.reporting.backends import forget_missing_backend

forget_missing_backend()

__getattr__, __dir__, __all__ = lazy_loader.attach(__name__, ["plots"])
