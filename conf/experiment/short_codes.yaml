# @package _global_
# (128, 64) codes under every decoder, beside the dispersion bound. Each curve is a file of short_codes/.

code:
  length: 128
  info_bits: 64
ebn0_db: [1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5]
stop:
  frame_errors: 100
  bler_floor: 3e-4
plot:
  bounds: [dispersion, dispersion_log]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      +experiment/short_codes: sc,scan,bp,sc_flip,scl,adaptive_scl,pac
