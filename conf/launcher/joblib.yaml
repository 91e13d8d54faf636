# @package _global_
# Jobs side by side on this machine, one to a core or to a GPU. Needs the extra `joblib`.
defaults:
  - override /hydra/launcher: joblib

threads: 1

hydra:
  mode: MULTIRUN
  launcher:
    n_jobs: -1
    backend: loky  # starts new processes; CUDA does not survive a fork
