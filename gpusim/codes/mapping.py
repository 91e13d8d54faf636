"""Puncturing, shortening, repetition and interleaving, as one map from the bits sent to codeword positions."""

import math

import numpy as np

from gpusim.kernels.words import Words, joined
from gpusim.support.arrays import BoolArray, IntArray

NO_SOURCE = -1
"""Of a bit that is always 0."""


def triangular_interleaver(count: int) -> IntArray:
    """Output k is input result[k]: rows in and columns out of a triangle (3GPP TS 38.212, section 5.4.1.3)."""
    side = (math.isqrt(8 * count - 7) + 1) // 2
    columns = np.concatenate([np.arange(side - row, dtype=np.int32) for row in range(side)])
    return np.argsort(columns[:count], kind="stable")


def mapping_table(sources: IntArray, known: BoolArray) -> Words:
    """For chain/mapping.hpp.

    Args:
        sources: for each bit sent, its position. One past the codeword's length is another codeword's.
        known: (N,), the positions that are always 0 and so not sent.
    """
    own = np.flatnonzero((sources >= 0) & (sources < known.size))
    starts = np.append(0, np.cumsum(np.bincount(sources[own], minlength=known.size)))
    flags = np.append(known, False).astype(np.int64) << 31
    return joined(sources.size, sources, starts | flags, own[np.argsort(sources[own], kind="stable")])
