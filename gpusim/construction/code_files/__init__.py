"""Users' own codes, from files."""
