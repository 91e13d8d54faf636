"""How much a set or an order looks like a polar code's."""

import numpy as np

from gpusim.support.arrays import BoolArray, IntArray


def violations(merit: BoolArray | IntArray) -> int:
    """Pairs in which a position has less merit than one that is worse on every channel.

    Setting a bit of an index makes it better, and so does moving a set bit up (Schuerch, 2016).

    Args:
        merit: (N,), a mask of the unfrozen positions, or each one's rank from the worst.
    """
    count = np.intp(0)
    for bit in range(merit.size.bit_length() - 1):
        pairs = merit.reshape(-1, 2, 1 << bit)
        count += np.count_nonzero(pairs[:, 0] > pairs[:, 1])
        if 4 << bit <= merit.size:
            fours = merit.reshape(-1, 4, 1 << bit)
            count += np.count_nonzero(fours[:, 1] > fours[:, 2])
    return int(count)


def in_either_order(merit: BoolArray | IntArray) -> int:
    """The violations, with the indices bit-reversed if that makes them fewer."""
    as_given = violations(merit)
    return as_given and min(as_given, violations(merit[bit_reversal(merit.size)]))


def are_many(count: int, unfrozen: BoolArray) -> bool:
    return bool(count > min(unfrozen.sum(), (~unfrozen).sum()) / 2)


def clearly_better(one: int, other: int) -> bool:
    """Compares two counts of violations."""
    return 3 * one < other


def bit_reversal(length: int) -> IntArray:
    stages = length.bit_length() - 1
    return np.arange(length).reshape([2] * stages).T.ravel()
