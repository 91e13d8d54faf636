name: scl
list_size: 32  # a power of two up to 1024
check_node: min_sum  # or exact
