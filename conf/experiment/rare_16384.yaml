# @package _global_
# The paper's constructors under SC at rate 1/3 and N = 2^14, each with one fixed design, down to a BLER of 1e-12.

code:
  length: 16384
constructor:
  design_ebn0_db: 1.5
estimator: rare
ebn0_db: [2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6]
stop:
  bler_floor: 1e-12
plot:
  target_bler: [1e-6, 1e-9, 1e-12]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      constructor: tal_vardy,ega,aga4,aga3,aga2,bec,chung
