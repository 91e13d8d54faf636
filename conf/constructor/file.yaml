name: file
design_ebn0_db: null  # not used: a file's code is the same at every point
path: null
kind: auto  # or best_first, worst_first, info_set, frozen_set, info_mask, frozen_mask
base: auto  # or 0 or 1: the first index
bit_reversed: false
column: null  # of a table: its name, or its number from 1
