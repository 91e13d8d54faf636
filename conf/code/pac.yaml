# Polarization-adjusted convolutional codes. Arikan's is this one with constructor=rm; it needs a list to gain.
name: pac
length: 128  # the bits sent; any number
rate: 1/2  # a fraction or a decimal; the payload is rounded down
info_bits: null  # the payload; wins over the rate
convolution: 133  # in octal
crc: auto  # none, or crc16 for a decoder that needs one
rate_matching: auto  # shorten, puncture or repeat, where the length is no power of two
