# @package _global_
# The paper's constructors under SC on AWGN, at rate 1/3 and N = 2^18.

code:
  length: 262144
ebn0_db: [0.4, 0.5, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 1, 1.1, 1.2, 1.3, 1.5]
stop:
  frame_errors: 50
  max_frames: 5e4
  bler_floor: 1e-3

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      constructor: tal_vardy,ega,aga4,aga3,aga2,bec,chung
