# The LTE turbo code, with its own Log-MAP decoder. The constructor and decoder settings do not apply to it.
name: turbo
length: 1024  # takes the standard's largest block size that is at most a third of this
info_bits: null  # one of the standard's block sizes; wins over the length
iterations: 8
rate: 1/3  # fixed
crc: auto  # none
