name: bp
iterations: 20  # the most, up to 1000
early_stop: true  # false runs them all
check_node: min_sum  # or exact
