"""What every lifetime model and every estimate of one can do."""
