"""Models of repairable systems, fitted by the engine as chains of left-truncated lives."""
