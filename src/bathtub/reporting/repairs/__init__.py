"""The screen and the report of a repair log."""
