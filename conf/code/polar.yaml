name: polar
length: 1024
rate: 1/3  # a fraction or a decimal; the payload is rounded down
info_bits: null  # the payload; wins over the rate
crc: auto  # none for SC and crc16 for lists; or none, crc8, crc16, crc24a, crc32, or a polynomial such as 0x11021
