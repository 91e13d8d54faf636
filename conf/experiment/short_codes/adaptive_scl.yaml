# @package _global_
defaults:
  - override /constructor: nr
  - override /decoder: adaptive_scl

code:
  crc: crc11
decoder:
  list_size: 128
