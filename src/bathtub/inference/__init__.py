"""Estimates with their uncertainty, and tests of fit."""
