name: tal_vardy
design_ebn0_db: null  # null: design anew at each point
design_esn0_db: null
design_probability: null
mu: 256  # the most outputs that a channel keeps; even
