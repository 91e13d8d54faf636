import numpy as np


def every_word(length):
    return (np.arange(2**length)[:, None] >> np.arange(length) & 1).astype(np.uint8)


def every_payload(code):
    return every_word(code.info_bits)


def reed_muller(order, stages):
    return np.bitwise_count(np.arange(2**stages)) >= stages - order
