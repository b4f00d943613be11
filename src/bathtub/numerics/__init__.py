"""Derivatives, batched Newton, roots and quadrature. Private, and knows nothing of lifetimes."""
