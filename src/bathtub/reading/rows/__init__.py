"""From the batches of a table to its rows of data."""
