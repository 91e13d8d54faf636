name: ega
design_ebn0_db: null  # null: design anew at each point
design_esn0_db: null
design_probability: null
