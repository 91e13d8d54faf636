# @package _global_
# The Es/N0 that 5G's uplink needs for a BLER of 1e-3 against the payload size, as 3GPP contributions draw it.
defaults:
  - override /task: required_snr
  - override /code: nr
  - override /modulation: qpsk
  - override /decoder: scl

task:
  lengths: [108, 216, 432, 864]
  payloads: [12, 19, 20, 32, 48, 64, 96, 128, 192, 256, 384, 512]  # 20 is the first with CRC11
decoder:
  list_size: 8
esn0_db: auto
stop:
  frame_errors: 50
