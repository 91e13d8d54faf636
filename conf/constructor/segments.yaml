# Your own approximation of phi. These segments, AGA-2's, are an example to replace.
# ln phi(t) = constant + linear x + quadratic x^2 with x = t^power, for t up to `upto`.
name: segments
design_ebn0_db: null  # null: design anew at each point
design_esn0_db: null
design_probability: null
segments:
  - {upto: 7.0633, linear: -0.4212, quadratic: 0.0116}
  - {constant: -0.3169, linear: -0.2944}
shortcut: null  # [tau, offset]: f_c(t) = t - offset above tau
