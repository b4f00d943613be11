"""The ranking of families, and the recommendation."""
