# @package _global_
defaults:
  - override /constructor: nr
  - override /decoder: bp

decoder:
  check_node: exact
  iterations: 50
