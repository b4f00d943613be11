"""Maximum likelihood: what is maximised, and how."""
