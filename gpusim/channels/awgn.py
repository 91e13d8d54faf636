"""BPSK in Gaussian noise: y = s + n. The LLR is N(m, 2m) with m = 2 / sigma^2."""

import math

import numpy as np
import scipy

from gpusim.channels.channel import Channel
from gpusim.support.arrays import FloatArray
from gpusim.support.roots import root_between


class Awgn(Channel):
    name = "awgn"

    def _standardised(self, llr: FloatArray) -> FloatArray:
        return (llr - self.llr_mean) / math.sqrt(2 * self.llr_mean)

    def log_density(self, llr: FloatArray) -> FloatArray:
        return -(self._standardised(llr) ** 2) / 2 - np.log(4 * math.pi * self.llr_mean) / 2

    def probability_below(self, llr: FloatArray) -> FloatArray:
        return scipy.special.ndtr(self._standardised(llr))

    def probability_above(self, llr: FloatArray) -> FloatArray:
        return scipy.special.ndtr(-self._standardised(llr))

    def quantile(self, tail: FloatArray) -> FloatArray:
        return self.llr_mean + np.sign(tail) * math.sqrt(2 * self.llr_mean) * scipy.special.ndtri(
            np.abs(tail)
        )

    def log_error_probability(self) -> float:
        return float(scipy.special.log_ndtr(-math.sqrt(self.llr_mean / 2)))

    def log_bhattacharyya(self) -> float:
        return -self.llr_mean / 4


def _awgn_between(capacity_logit: float, low: float, high: float) -> Awgn:
    """The ends are logarithms of the noise variance."""
    log_variance = root_between(
        lambda log_variance: Awgn(math.exp(log_variance)).capacity_logit() - capacity_logit,
        low,
        high,
        1e-14,
    )
    return Awgn(math.exp(log_variance))


def awgn_of_capacity(capacity_logit: float) -> Awgn:
    # The mean LLR goes from 2.8 to 4 times -ln(1 - C) as C rises.
    near = -math.log(2 * np.logaddexp(0, capacity_logit))
    return _awgn_between(capacity_logit, near - 1, near + 1)


def equivalent_awgn(channel: Channel) -> Awgn:
    """The AWGN channel of equal capacity."""
    if isinstance(channel, Awgn):
        return channel
    start = math.log(channel.noise_variance)
    return _awgn_between(channel.capacity_logit(), start - 1, max(start, 0) + 2)
