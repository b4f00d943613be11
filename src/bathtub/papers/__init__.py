"""The five papers' figures, recomputed."""
