"""What a table is, when its rows are not lives."""
