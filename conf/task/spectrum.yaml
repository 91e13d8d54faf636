name: spectrum
max_weight: null  # in bits sent; null: as far as the work limit reaches
work_limit: null  # steps of the search; null: 1e11, or 2e9 with no max_weight
