# @package _global_
# The paper's constructors under SC on AWGN, at rate 1/3 and N = 2^14.

code:
  length: 16384
ebn0_db: [0.8, 1, 1.2, 1.4, 1.6, 1.8, 2, 2.2, 2.4, 2.6, 2.8, 3]
stop:
  frame_errors: 200
  max_frames: 1e7
  bler_floor: 1e-3

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      constructor: tal_vardy,ega,aga4,aga3,aga2,bec,chung
