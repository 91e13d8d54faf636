# @package _global_
# A Slurm job array. A job that is pre-empted or out of time goes back in the queue and resumes.
# Needs the extra `slurm`, and an output_dir that all nodes share.
defaults:
  - override /hydra/launcher: submitit_slurm

hydra:
  mode: MULTIRUN
  launcher:
    partition: null
    gpus_per_node: null  # 1 for a GPU
    cpus_per_task: 4
    mem_gb: 8
    timeout_min: 240
    max_num_timeout: 100
