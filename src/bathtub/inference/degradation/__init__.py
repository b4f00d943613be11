"""From measurements over time to lives."""
