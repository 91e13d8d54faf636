name: scan
iterations: 4  # the most, up to 1000
early_stop: true  # false runs them all
check_node: min_sum  # or exact
