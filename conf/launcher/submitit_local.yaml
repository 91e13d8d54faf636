# @package _global_
# A rehearsal of launcher=slurm on this machine: all jobs start at once. Needs the extra `slurm`.
defaults:
  - override /hydra/launcher: submitit_local

threads: 1

hydra:
  mode: MULTIRUN
  launcher:
    timeout_min: 1440
