name: de
design_ebn0_db: null  # null: design anew at each point
design_esn0_db: null
design_probability: null
bins: 2048  # steps in the grid of |LLR| from 0 to 80
