"""Saved files, JSON and tables."""
