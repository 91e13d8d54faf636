name: rayleigh
coherence: 1  # the symbols that share a fade
