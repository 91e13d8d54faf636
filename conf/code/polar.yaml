name: polar
length: 1024  # the bits sent; any number
rate: 1/3  # a fraction or a decimal; the payload is rounded down
info_bits: null  # the payload; wins over the rate
crc: auto  # crc16 if the decoder uses one, else none; or none, a name such as crc11, or a polynomial such as 0x11021
rate_matching: auto  # shorten, puncture or repeat, where the length is no power of two
systematic: false
