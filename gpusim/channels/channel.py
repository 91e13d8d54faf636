"""A symmetric binary-input channel, described by the law of its LLR when 0 is sent."""

import abc
import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import scipy

from gpusim.support.arrays import FloatArray
from gpusim.support.logarithms import log_sum

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


def equivocation_at(magnitude: FloatArray) -> FloatArray:
    """Bits of doubt left by an LLR of this magnitude: the entropy of its crossover probability."""
    odds = np.exp(-magnitude)
    return (np.log1p(odds) + magnitude * odds / (1 + odds)) / math.log(2)


def information_at(magnitude: FloatArray) -> FloatArray:
    """1 - equivocation_at(magnitude), without cancellation near 0."""
    half = np.minimum(magnitude, 2) / 2
    near_zero = (half * np.tanh(half) - np.log1p(2 * np.sinh(half / 2) ** 2)) / math.log(2)
    return np.where(magnitude < 2, near_zero, 1 - equivocation_at(magnitude))


class Law(abc.ABC):
    """The LLR's distribution. It may have atoms, and one at infinity."""

    @property
    @abc.abstractmethod
    def llr_mean(self) -> float: ...

    @abc.abstractmethod
    def probability_below(self, llr: FloatArray) -> FloatArray:
        """P(L < llr), accurate in the lower tail."""

    @abc.abstractmethod
    def probability_above(self, llr: FloatArray) -> FloatArray:
        """P(L > llr) for llr >= 0, accurate in the upper tail."""

    @abc.abstractmethod
    def log_error_probability(self) -> float:
        """ln (P(L < 0) + P(L = 0) / 2)."""

    @abc.abstractmethod
    def log_bhattacharyya(self) -> float:
        """ln E[e^(-L/2)]."""

    @abc.abstractmethod
    def capacity_logit(self) -> float:
        """ln(C / (1 - C)), which resolves a capacity C near 0 and near 1 alike."""

    @abc.abstractmethod
    def dispersion(self) -> float:
        """Variance of the information density 1 - log2(1 + e^-L), in bits squared."""

    def capacity(self) -> float:
        """Bits for each bit sent."""
        return float(scipy.special.expit(self.capacity_logit()))


@dataclass(frozen=True)
class Channel(Law):
    """BPSK in Gaussian noise, faded or not: a law with a density."""

    noise_variance: float
    name: ClassVar[str]

    @property
    def llr_mean(self) -> float:
        return 2 / self.noise_variance

    @abc.abstractmethod
    def log_density(self, llr: FloatArray) -> FloatArray:
        """ln of the LLR's density."""

    def _quadrature(self) -> tuple[FloatArray, FloatArray]:
        """Nodes and ln weights for means over |L|, up to where an LLR leaves no doubt."""
        end = min(120.0, 100 * math.sqrt(self.llr_mean))
        width = end / 120
        nodes = (width * (np.arange(120)[:, None] + (_NODES + 1) / 2)).ravel()
        log_weights = np.log(np.tile(_WEIGHTS * width / 2, 120))
        # The density at -z is e^-z times that at z, in any symmetric channel.
        return nodes, log_weights + self.log_density(nodes) + np.log1p(np.exp(-nodes))

    def capacity_logit(self) -> float:
        nodes, log_weights = self._quadrature()
        log_doubt = log_sum(log_weights + np.log(equivocation_at(nodes)))
        if log_doubt < math.log(0.5):
            return math.log1p(-math.exp(log_doubt)) - log_doubt
        return math.log(np.exp(log_weights) @ information_at(nodes)) - log_doubt

    def dispersion(self) -> float:
        nodes, log_weights = self._quadrature()
        capacity = self.capacity()
        spread = sum(
            scipy.special.expit(llr) * (1 - np.logaddexp(0, -llr) / math.log(2) - capacity) ** 2
            for llr in (nodes, -nodes)
        )
        beyond = float(self.probability_above(np.array(120.0))) * (1 - capacity) ** 2
        return float(np.exp(log_weights) @ spread) + beyond

    @abc.abstractmethod
    def quantile(self, tail: FloatArray) -> FloatArray:
        """The LLR with the probability `tail` below it, or where that is negative, with -`tail` above it."""
