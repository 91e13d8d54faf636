# @package _global_
defaults:
  - override /decoder: scl
  - override /code: pac
  - override /constructor: rm

decoder:
  list_size: 128
