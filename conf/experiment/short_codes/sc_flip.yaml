# @package _global_
defaults:
  - override /constructor: nr
  - override /decoder: sc_flip

code:
  crc: crc11
decoder:
  attempts: 32
  order: 2
