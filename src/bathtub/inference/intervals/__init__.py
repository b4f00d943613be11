"""Confidence bounds and plausible models for a parametric fit."""
