# The SNR at which each of these codes reaches plot.target_bler.
name: required_snr
lengths: [128, 256, 512]  # a line for each
payloads: [16, 32, 64]
step_db: 0.25  # between the points that are simulated
