name: min_sum_de
design_ebn0_db: null  # null: design anew at each point
design_esn0_db: null
design_probability: null
bins: 64  # steps to each side of an LLR of 0, near the leaves
