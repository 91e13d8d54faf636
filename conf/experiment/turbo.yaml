# @package _global_
# The LTE turbo code beside the polar codes of N = 2^14. The standard has no K = 5461, so it is 5440.
defaults:
  - override /code: turbo

code:
  info_bits: 5440
ebn0_db: [0.1, 0.2, 0.3, 0.4, 0.5, 0.55]
stop:
  frame_errors: 100
  max_frames: 1e5
  bler_floor: 1e-3
plot:
  bounds: [dispersion]
