# @package _global_
# The paper's claim of BLER <= 1e-3 at 0.51 dB, N = 2^14, largest list 128, with both check nodes.
defaults:
  - override /decoder: adaptive_scl

code:
  length: 16384
decoder:
  list_size: 128
ebn0_db: 0.51
stop:
  frame_errors: 400

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      decoder.check_node: exact,min_sum
