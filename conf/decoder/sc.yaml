name: sc
list_size: 1  # lists are scl and adaptive_scl
check_node: min_sum  # or exact
