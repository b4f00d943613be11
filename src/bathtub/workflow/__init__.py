"""The whole job as one value."""
