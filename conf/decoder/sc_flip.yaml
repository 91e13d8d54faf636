name: sc_flip
attempts: 16  # the most passes after the first, up to 1024
order: 1  # the most flips in one pass, up to 3
metric: dynamic  # or magnitude
check_node: min_sum  # or exact
channel_bits: null  # any of these three asks for fixed point; see docs/fixed-point.md
fraction_bits: null
internal_bits: null
