"""A polar code as the table of words that polar/code.hpp reads."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusim.codes.crc import MAX_WIDTH
from gpusim.codes.polar import PolarCode, transform
from gpusim.support.arrays import BoolArray

SHORTEST = 64
_CRC_BLOCK = 8

Words = NDArray[np.uint32]


def pack(bits: np.ndarray) -> Words:
    """Bits along the last axis as 32-bit words, first bit lowest."""
    return np.ascontiguousarray(np.packbits(bits, axis=-1, bitorder="little")).view("<u4")


def padded_unfrozen(code: PolarCode) -> BoolArray:
    return np.pad(code.unfrozen, (0, max(SHORTEST - code.length, 0)))


def code_table(code: PolarCode) -> Words:
    length = max(code.length, SHORTEST)
    width = code.crc.width
    crc_positions = np.flatnonzero(code.unfrozen)[code.info_bits :]
    payload = np.zeros(length, bool)
    payload[code.payload_positions] = True

    checks = np.zeros((-(-width // _CRC_BLOCK) * _CRC_BLOCK, length), np.uint8)
    if width:
        contributions = code.crc.contributions(code.info_bits)
        for bit, position in enumerate(crc_positions):
            checks[bit, payload] = contributions >> (width - 1 - bit) & 1
            checks[bit, position] = 1
    # u = x G, so a check m on u is the check G m on x; transposing G reverses both of its axes.
    codeword_checks = transform(checks[:, ::-1])[:, ::-1]

    header = [code.length, length.bit_length() - 1, width, *np.pad(crc_positions, (0, MAX_WIDTH - width))]
    parts: list[ArrayLike] = [header, pack(payload), pack(checks).T.ravel(), pack(codeword_checks).T.ravel()]
    return np.concatenate(parts).astype(np.uint32)
