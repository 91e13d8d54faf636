# The sequence of 5G NR, for mother lengths up to 1024.
name: nr
design_ebn0_db: null  # not used: the order is the same at every point
design_esn0_db: null
design_probability: null
