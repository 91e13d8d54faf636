"""BPSK in Gaussian noise: y = s + n. The LLR is N(m, 2m) with m = 2 / sigma^2."""

import math

import numpy as np
import scipy
from scipy import special

from gpusim.channels.channel import Channel
from gpusim.support.arrays import FloatArray


class Awgn(Channel):
    name = "awgn"

    def _standardised(self, llr: FloatArray) -> FloatArray:
        return (llr - self.llr_mean) / math.sqrt(2 * self.llr_mean)

    def log_density(self, llr: FloatArray) -> FloatArray:
        return -(self._standardised(llr) ** 2) / 2 - np.log(4 * math.pi * self.llr_mean) / 2

    def probability_below(self, llr: FloatArray) -> FloatArray:
        return special.ndtr(self._standardised(llr))

    def probability_above(self, llr: FloatArray) -> FloatArray:
        return special.ndtr(-self._standardised(llr))

    def log_error_probability(self) -> float:
        return float(special.log_ndtr(-math.sqrt(self.llr_mean / 2)))

    def log_bhattacharyya(self) -> float:
        return -self.llr_mean / 4


def equivalent_awgn(channel: Channel) -> Awgn:
    """The AWGN channel of equal capacity."""
    if isinstance(channel, Awgn):
        return channel
    target = channel.capacity_logit()
    start = math.log(channel.noise_variance)
    log_variance = scipy.optimize.brentq(
        lambda log_variance: Awgn(math.exp(log_variance)).capacity_logit() - target,
        start - 1,
        max(start, 0) + 2,
        xtol=1e-14,
    )
    return Awgn(math.exp(log_variance))
