"""The screen and the report of an accelerated test."""
