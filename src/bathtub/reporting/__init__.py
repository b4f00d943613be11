"""Plots, the HTML report and the terminal screen."""

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """`plots` imports Matplotlib, so it loads on first use."""
    if name != "plots":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.plots")
