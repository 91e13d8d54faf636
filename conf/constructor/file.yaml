name: file
design_ebn0_db: null  # not used: a file's code is the same at every point
path: null
kind: auto  # or best_first, worst_first, info_set, frozen_set, info_mask, frozen_mask; more in docs/code-files.md
base: auto  # or 0 or 1: the first index
bit_reversed: false
column: null  # a variable, key, column or row: its name, or its number from 1
