name: sc
list_size: 32  # for the list decoders; SC's is 1
check_node: min_sum  # or exact
