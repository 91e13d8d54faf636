"""A folder for each decoder: its settings and limits, its NumPy oracle, its schedule and its kernel."""
