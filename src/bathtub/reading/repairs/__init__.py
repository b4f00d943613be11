"""Repair logs, from the same files and data frames as life data."""
