"""Plots, the HTML report and the terminal screen."""
