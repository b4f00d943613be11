"""Model-free estimates, tests, the ranking and the shape verdict."""
