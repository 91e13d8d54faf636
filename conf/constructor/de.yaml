name: de
design_ebn0_db: null  # null: design anew at each point
bins: 2048  # steps in the grid of |LLR| from 0 to 80
