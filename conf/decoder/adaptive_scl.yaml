name: adaptive_scl
list_size: 32  # the largest list
first_list_size: 1
check_node: min_sum  # or exact
# Fixed point, for min_sum: set any of the three, and the others follow. See docs/fixed-point.md.
channel_bits: null  # of a channel LLR, with its sign and fraction; null for float32
fraction_bits: null  # a step is 2^-fraction_bits
internal_bits: null  # of the LLRs inside the decoder, up to 16
