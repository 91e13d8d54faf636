name: rca
design_ebn0_db: null  # null: design anew at each point
