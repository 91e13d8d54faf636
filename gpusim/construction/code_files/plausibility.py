"""How much a set looks like a polar code's information set."""

import numpy as np

from gpusim.support.arrays import BoolArray, IntArray


def violations(unfrozen: BoolArray) -> int:
    """Pairs in which a frozen position is better than an unfrozen one on every channel.

    Setting a bit of an index makes it better, and so does moving a set bit up (Schuerch, 2016).
    """
    count = np.intp(0)
    for bit in range(unfrozen.size.bit_length() - 1):
        pairs = unfrozen.reshape(-1, 2, 1 << bit)
        count += np.count_nonzero(pairs[:, 0] & ~pairs[:, 1])
        if 4 << bit <= unfrozen.size:
            fours = unfrozen.reshape(-1, 4, 1 << bit)
            count += np.count_nonzero(fours[:, 1] & ~fours[:, 2])
    return int(count)


def clearly_better(one: int, other: int) -> bool:
    """Compares two counts of violations."""
    return 3 * one < other


def bit_reversal(length: int) -> IntArray:
    stages = length.bit_length() - 1
    return np.arange(length).reshape([2] * stages).T.ravel()
