# @package _global_
# SC under Rayleigh fading at N = 2^14, rates 1/3 and 2/5.
defaults:
  - override /channel: rayleigh

code:
  length: 16384
ebn0_db: [2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 3.75, 4, 4.25, 4.5, 4.75, 5]
stop:
  frame_errors: 200
  max_frames: 1e7
  bler_floor: 1e-3

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code.rate: 1/3,2/5
      constructor: de,aga4,aga3,aga2,chung
