name: adaptive_scl
list_size: 32  # the largest list
check_node: min_sum  # or exact
