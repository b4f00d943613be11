"""The whole job for a repair log, as one value."""
