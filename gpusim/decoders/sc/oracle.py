"""Successive cancellation (Arikan, 2009), visiting every leaf."""

import numpy as np

from gpusim.decoders.nodes import Rules
from gpusim.support.arrays import BitArray, BoolArray, FloatArray


def decode_sc(llr: FloatArray, unfrozen: BoolArray, rules: Rules) -> BitArray:
    """Codewords (frames, N) from LLRs (frames, N)."""
    if unfrozen.size == 1:
        return ((llr < 0) & unfrozen).view(np.uint8)
    half = unfrozen.size // 2
    a, b = llr[:, :half], llr[:, half:]
    left = decode_sc(rules.check_node(a, b), unfrozen[:half], rules)
    right = decode_sc(rules.variable_node(a, b, left), unfrozen[half:], rules)
    return np.concatenate([left ^ right, right], axis=1)
