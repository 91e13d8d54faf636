# @package _global_
# The paper's constructors under SC on AWGN, at rate 1/3 and N = 2^12.

code:
  length: 4096
ebn0_db: [1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3]
stop:
  frame_errors: 1000
  max_frames: 1e7
  bler_floor: 1e-3

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      constructor: tal_vardy,ega,aga4,aga3,aga2,bec,chung
