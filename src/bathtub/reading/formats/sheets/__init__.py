"""Workbooks: their cells by calamine, after a look at what it would lose or could not hold."""
