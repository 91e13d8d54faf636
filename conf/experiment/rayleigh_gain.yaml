# @package _global_
# The paper's claim that AGA-4 gains 0.15 to 0.2 dB on AGA-3 under Rayleigh fading, with the exact check node.
defaults:
  - override /channel: rayleigh

code:
  length: 16384
decoder:
  check_node: exact
ebn0_db: [2.25, 2.5, 2.75, 3, 3.25, 3.5]
stop:
  frame_errors: 400
  bler_floor: 1e-2

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code.rate: 1/3,2/5
      constructor: aga4,aga3
