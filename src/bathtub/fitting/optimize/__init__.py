"""The global search for the maximum."""
