defaults:
  - _self_
  - task: simulate
  - code: polar
  - constructor: aga4
  - channel: awgn
  - modulation: bpsk
  - decoder: sc
  - launcher: null
  - experiment: null  # last, so that it can choose and change all the others
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

# The points, by one of these three: auto, a number or a list.
ebn0_db: auto
esn0_db: null  # for each modulation symbol
probability: null  # for channel=bsc and bec, where it is auto if none is given

estimator: plain  # or rare, for error rates down to 1e-12 and below

stop:  # for each point; the first limit reached ends it, and null is no limit
  frame_errors: 300
  max_frames: 1e8
  max_seconds: null
  relative_error: auto  # half the 95% interval over the estimate; auto is null, but 0.2 with estimator=rare
  bler_floor: null  # a curve ends at its first point below this

backend: auto  # auto, cupy, native or numpy
threads: null  # null: all usable cores
gpus: null  # null: all visible GPUs; or a list
seed: 0

shard:  # this job takes the frames index, index + count, ...
  index: 0
  count: 1

output_dir: null  # null: Hydra's run or sweep folder

plot:
  metric: bler  # or ber
  formats: [png, pdf]  # and svg
  bounds: []  # sc, dispersion, dispersion_log, ml
  inputs: []  # for task=plot: result files and folders; none means output_dir
  target_bler: 1e-3  # for task=plot: one or a list

hydra:
  job:
    name: gpusim
    chdir: false
  run:
    dir: ${gpusim.folder:${output_dir},'outputs/${now:%Y-%m-%d}/${now:%H-%M-%S}'}
  sweep:
    dir: ${gpusim.folder:${output_dir},'multirun/${now:%Y-%m-%d}/${now:%H-%M-%S}'}
    subdir: jobs/${hydra.job.num}
  callbacks:
    preflight:
      _target_: gpusim.cli.preflight.Preflight
  help:
    app_name: gpusim
    header: "gpusim: Monte-Carlo block error rates of polar codes."
    footer: "Example: python -m gpusim -m constructor=chung,aga4 code.length=4096 'ebn0_db=range(1,2.1,0.25)'"
