"""Tables as the kernels read them: arrays of 32-bit words."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Words = NDArray[np.uint32]


def pack(bits: np.ndarray) -> Words:
    """Bits along the last axis as words, first bit lowest."""
    return np.ascontiguousarray(np.packbits(bits, axis=-1, bitorder="little")).view("<u4")


def float_words(values: ArrayLike) -> Words:
    """The bits of float32 numbers, which `number_at` in chain/channel.hpp reads back."""
    return np.array(values, np.float32, ndmin=1).view(np.uint32)


def joined(*parts: ArrayLike) -> Words:
    """A negative number wraps around."""
    return np.concatenate([np.ravel(part).astype(np.int64) for part in parts]).astype(np.uint32)
