name: tal_vardy
design_ebn0_db: null  # null: design anew at each point
mu: 256  # the most outputs that a channel keeps; even
