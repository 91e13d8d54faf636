"""Sections 5.3.1 and 5.4.1: the mother code, its unfrozen and parity-check bits, and the bits sent."""

from typing import NamedTuple

import numpy as np

from gpusim.codes.nr.tables import INPUT_INTERLEAVER, SEQUENCE, SUB_BLOCK_INTERLEAVER
from gpusim.codes.polar.pre_transform import PreTransform
from gpusim.support.arrays import BoolArray, IntArray

_REGISTER = 5


class Selection(NamedTuple):
    sources: IntArray
    """The position of each bit sent."""
    known: BoolArray
    usable: IntArray
    """The indices of u that rate matching does not freeze, most reliable first."""
    mode: str


def mother_length(bits: int, sent: int, most_stages: int) -> int:
    """For K = `bits`, CRC included, and E = `sent`."""
    above = (sent - 1).bit_length()
    barely_longer = 16 * sent <= 9 * 2**above and 16 * bits < 9 * sent
    return 2 ** max(5, min(above - barely_longer, (8 * bits - 1).bit_length(), most_stages))


def selection(bits: int, sent: int, length: int) -> Selection:
    order = (np.array(SUB_BLOCK_INTERLEAVER)[:, None] * (length // 32) + np.arange(length // 32)).ravel()
    frozen, known = np.zeros((2, length), bool)
    if sent >= length:
        sources, mode = order[np.arange(sent) % length], "repeat" if sent > length else "none"
    elif 16 * bits <= 7 * sent:
        sources, mode = order[length - sent :], "puncture"
        sixteenths = 12 * length - 8 * sent if 4 * sent >= 3 * length else 9 * length - 4 * sent
        frozen[order[: length - sent]] = frozen[: -(-sixteenths // 16)] = True
    else:
        sources, mode = order[:sent], "shorten"
        frozen[order[sent:]] = known[order[sent:]] = True
    ranked = np.array([index for index in reversed(SEQUENCE) if index < length])
    return Selection(sources, known, ranked[~frozen[ranked]], mode)


def parity_check_positions(ranked: IntArray, count: int, one_of_least_weight: bool) -> IntArray:
    """Among the K + `count` best indices: the least reliable, and maybe the best of the rest's lightest rows."""
    if not one_of_least_weight:
        return ranked[ranked.size - count :]
    lightest = ranked[np.argmin(np.bitwise_count(ranked[:-count]))]
    return np.append(ranked[ranked.size - count + 1 :], lightest)


def parity_checks(positions: IntArray, unfrozen: BoolArray, known: BoolArray) -> PreTransform | None:
    """The standard's cyclic register makes each the sum of the unfrozen bits 5, 10, ... places before it."""
    taps = np.zeros((unfrozen.size, unfrozen.size), np.uint8)
    for position in positions:
        distances = np.arange(_REGISTER, position + 1, _REGISTER)
        taps[position - distances, distances - 1] = 1
    return PreTransform(taps).restricted(unfrozen, known)


def input_interleaver(bits: int) -> IntArray:
    """Output k is input result[k]."""
    pattern = np.array(INPUT_INTERLEAVER) - (len(INPUT_INTERLEAVER) - bits)
    return pattern[pattern >= 0]
