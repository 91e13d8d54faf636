"""SC first, then ever longer lists."""
