# @package _global_
defaults:
  - override /constructor: nr
  - override /decoder: scan

decoder:
  check_node: exact
