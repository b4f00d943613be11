"""Decisions on the flexible estimate: the least expected cost, as array work over its curves."""
