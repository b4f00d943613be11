"""Plots, the HTML report and the terminal screen."""

import lazy_loader

# `plots` imports Matplotlib, so it loads on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach(__name__, ["plots"])
