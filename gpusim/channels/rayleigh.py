"""Fast Rayleigh fading: y = h s + n, E[h^2] = 1, a new h each symbol, known to the receiver.

Averaged over h, the LLR 2 h y / sigma^2 is a two-sided exponential: with r = sqrt(1 + 2 sigma^2) its density
falls at the rate (r - 1) / 2 above 0 and (r + 1) / 2 below.
"""

import math

import numpy as np

from gpusim.channels.channel import Channel
from gpusim.support.arrays import FloatArray


class Rayleigh(Channel):
    name = "rayleigh"

    @property
    def _root(self) -> float:
        return math.sqrt(1 + 2 * self.noise_variance)

    @property
    def _upper_rate(self) -> float:
        return self.noise_variance / (self._root + 1)  # (r - 1) / 2 without cancellation

    def log_density(self, llr: FloatArray) -> FloatArray:
        peak = self.noise_variance / (2 * self._root)
        return math.log(peak) - self._upper_rate * np.abs(llr) + np.minimum(llr, 0)

    def probability_below(self, llr: FloatArray) -> FloatArray:
        rate = self._upper_rate
        negative = rate * np.exp((rate + 1) * np.minimum(llr, 0))
        positive = -(rate + 1) * np.expm1(-rate * np.maximum(llr, 0))
        return (negative + positive) / self._root

    def probability_above(self, llr: FloatArray) -> FloatArray:
        return (self._upper_rate + 1) / self._root * np.exp(-self._upper_rate * llr)

    def quantile(self, tail: FloatArray) -> FloatArray:
        rate, below, above = self._upper_rate, tail + (tail < 0), (tail > 0) - tail
        negative = np.log(below * self._root / rate) / (rate + 1)
        return np.where(negative < 0, negative, -np.log(above * self._root / (rate + 1)) / rate)

    def log_error_probability(self) -> float:
        return math.log(self._upper_rate / self._root)

    def log_bhattacharyya(self) -> float:
        return -math.log1p(self.llr_mean / 4)
