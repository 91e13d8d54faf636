"""Soft cancellation (Fayyaz and Barry, 2014): SC's walk, with beliefs in place of its decided bits."""

import numpy as np

from gpusim.decoders.iterative.oracle import FROZEN_PRIOR, Rounds
from gpusim.decoders.nodes import Rules
from gpusim.support.arrays import BitArray, BoolArray, FloatArray


def scan_rounds(channel: FloatArray, unfrozen: BoolArray, rules: Rules) -> Rounds:
    f = rules.check_node
    last_of_right_child: dict[int, FloatArray] = {}

    def visit(first: int, llr: FloatArray) -> tuple[BitArray, FloatArray]:
        size = llr.shape[1]
        middle, own = first + size // 2, unfrozen[first : first + size]
        if not own.any():
            return np.zeros(llr.shape, np.uint8), np.full_like(llr, FROZEN_PRIOR)
        if own.all():
            return (llr < 0).view(np.uint8), np.zeros_like(llr)
        a, b = np.hsplit(llr, 2)
        right = last_of_right_child.get(middle, 0.0 if own[size // 2 :].any() else FROZEN_PRIOR)
        left_bits, left = visit(first, f(a, b + right))
        right_bits, right = visit(middle, b + f(a, left))
        last_of_right_child[middle] = right
        answers = np.hstack([f(left, b + right), right + f(left, a)])
        return np.hstack([left_bits ^ right_bits, right_bits]), answers

    while True:
        yield visit(0, channel)
