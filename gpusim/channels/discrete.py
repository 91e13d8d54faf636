"""The binary symmetric and the erasure channel."""

import math
from dataclasses import dataclass

import numpy as np

from gpusim.kernels.philox import Key, Stream, words
from gpusim.kernels.source import Parameters
from gpusim.kernels.words import Words, float_words, joined
from gpusim.support.arrays import BitArray, FloatArray, IntArray

UNERASED_LLR = 128.0
"""Certain, and after 20 exact check nodes still so; yet small enough for path metrics to keep their digits."""
_LLR_DIGITS = 18


@dataclass(frozen=True)
class Discrete:
    probability: float
    erases: bool
    needs_interleaver = False

    @property
    def parameters(self) -> Parameters:
        return {"CHANNEL": "channels/discrete.hpp"}

    @property
    def _threshold(self) -> int:
        return min(round(self.probability * 2**32), 2**32 - 1)

    @property
    def _llrs_of_zero(self) -> tuple[float, float]:
        """If it is spared, and if it is hit."""
        if self.erases:
            return UNERASED_LLR, 0.0
        # With 18 binary digits, small multiples are exact in float32, and a tie stays a tie.
        fraction, exponent = math.frexp(math.log(1 / self.probability - 1))
        llr = math.ldexp(round(fraction * 2**_LLR_DIGITS), exponent - _LLR_DIGITS)
        return llr, -llr

    @property
    def table(self) -> Words:
        return joined(self._threshold, float_words(self._llrs_of_zero))

    def for_trial(self, margin_db: float) -> "Discrete":
        return Discrete((0.46 if self.erases else 0.095) * 0.87**margin_db, self.erases)

    def llrs(self, key: Key, frames: IntArray, bits: BitArray) -> FloatArray:
        spared, hit = self._llrs_of_zero
        of_zero = np.where(words(key, Stream.NOISE, frames, bits.shape[1]) < self._threshold, hit, spared)
        return ((1.0 - 2.0 * bits) * of_zero + 0.0).astype(np.float32)


NOISELESS = Discrete(0.0, erases=True)
