"""Estimates and tests that assume no family, and the verdict on the shape."""
