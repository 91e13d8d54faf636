"""A user's own decoder."""
