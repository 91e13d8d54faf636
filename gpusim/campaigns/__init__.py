"""Whole runs as users ask for them: a point, a curve, a comparison. Which points, resuming, and progress."""
