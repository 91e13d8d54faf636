# @package _global_
# Adaptive CRC-aided lists at N = 2^14 and rate 1/3. experiment=turbo adds its baseline to the same output_dir.
defaults:
  - override /decoder: adaptive_scl

code:
  length: 16384
ebn0_db: [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1, 1.2, 1.4, 1.6, 1.8, 2]
stop:
  frame_errors: 100
  max_frames: 1e7
  bler_floor: 1e-3
plot:
  bounds: [dispersion]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      constructor: aga4,chung
      decoder.list_size: 32,128
