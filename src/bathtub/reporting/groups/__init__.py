"""Many groups on one screen and on one page."""
