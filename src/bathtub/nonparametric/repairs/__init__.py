"""What a repair log shows with no model: the mean cumulative function, and the verdict."""
