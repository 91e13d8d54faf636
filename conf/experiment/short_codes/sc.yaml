# @package _global_
defaults:
  - override /constructor: nr
  - override /decoder: sc
