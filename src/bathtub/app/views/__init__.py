"""What the page shows for each kind of data. Each calls `workflow`, and words no result."""
