# 5G NR's polar codes. TS 38.212 fixes their construction, CRC and rate matching.
name: nr
link: uplink  # or downlink, or broadcast
length: null  # the bits sent; null is 384 on the uplink, 216 on the downlink and 864 for broadcast
rate: null  # a fraction or a decimal; null is 1/3, and for broadcast its 32 bits
info_bits: null  # the payload; wins over the rate
rnti: 0  # masks the downlink's CRC; decimal, or as in 0x4601
