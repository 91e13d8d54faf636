name: vectors
frames: 100  # the first of the simulation with the same settings
