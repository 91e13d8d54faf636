"""Devices: their memory, compiling and launches. They know no code and no decoder."""
