"""The LLR rules of successive cancellation."""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpusim.backends.device import CancelledError
from gpusim.support.arrays import BitArray, FloatArray


def _with_sign_of_product(magnitude: FloatArray, a: FloatArray, b: FloatArray) -> FloatArray:
    return np.where((a < 0) != (b < 0), -magnitude, magnitude)


def min_sum(a: FloatArray, b: FloatArray) -> FloatArray:
    return _with_sign_of_product(np.minimum(np.abs(a), np.abs(b)), a, b)


def box_plus(a: FloatArray, b: FloatArray) -> FloatArray:
    """2 atanh(tanh(a/2) tanh(b/2)), accurate for tiny and for huge LLRs."""
    low, high = np.minimum(np.abs(a), np.abs(b)), np.maximum(np.abs(a), np.abs(b))
    small = 2 * np.arctanh(np.tanh(np.minimum(low, 1) / 2) * np.tanh(high / 2))
    large = low + np.log1p(np.exp(-low - high)) - np.log1p(np.exp(low - high))
    floor = np.minimum(low, 1e-300)  # underflow would turn a decision into a tie
    return _with_sign_of_product(np.maximum(np.where(low < 1, small, large), floor), a, b)


def variable_node(a: FloatArray, b: FloatArray, left_bits: BitArray) -> FloatArray:
    return np.where(left_bits, b - a, b + a)


class Rules(NamedTuple):
    check_node: Callable[[FloatArray, FloatArray], FloatArray]
    penalty: Callable[[FloatArray], FloatArray]
    """What deciding 0 adds to a path's metric (Balatsoukas-Stimming, Bastani Parizi and Burg, 2015)."""
    from_channel: Callable[[FloatArray], np.ndarray]
    """The channel's float32 LLRs as the decoder holds them."""
    variable_node: Callable[[FloatArray, FloatArray, BitArray], FloatArray] = variable_node

    def cancelled_by(self, cancel: threading.Event) -> "Rules":
        def check_node(a: FloatArray, b: FloatArray) -> FloatArray:
            if cancel.is_set():
                raise CancelledError
            return self.check_node(a, b)

        return self._replace(check_node=check_node)


RULES = {
    "min_sum": Rules(min_sum, lambda llr: np.maximum(-llr, 0), lambda llr: llr.astype(np.float32)),
    "exact": Rules(box_plus, lambda llr: np.logaddexp(0, -llr), lambda llr: llr.astype(np.float64)),
}
