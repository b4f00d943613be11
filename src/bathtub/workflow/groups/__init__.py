"""Many groups at once: their fits, their analyses, how they differ, and who does the work."""
