"""The function phi of the Gaussian approximation, and the check-node rule that follows from it.

All is in logarithms: phi underflows near a mean of 3000, and the worst channels' means, squared at every
level, underflow within ten levels.
"""

import abc
import math

import numpy as np

from gpusim.support.arrays import FloatArray

_SMALLEST_LOG_MEAN = -100.0


def log_of_either(log_p: FloatArray) -> FloatArray:
    """ln(1 - (1 - p)^2) from ln p, accurate for p near 0 and near 1, and valid for 1 < p < 2."""
    miss = -np.expm1(log_p)
    near_one = np.log1p(-np.minimum(miss**2, 0.5))
    return np.where(miss**2 < 0.5, near_one, log_p + np.log1p(miss))


class Phi(abc.ABC):
    """phi or an approximation of it. A subclass gives `log`; the rest has defaults."""

    @abc.abstractmethod
    def log(self, mean: FloatArray) -> FloatArray:
        """ln phi(mean), for means above 0."""

    def inverse_log(self, log_phi: FloatArray) -> FloatArray:
        """The mean at which ln phi is `log_phi`. This default bisects, so phi must decrease."""
        low, high = np.full(log_phi.shape, -700.0), np.full(log_phi.shape, 60.0)
        for _ in range(64):
            middle = (low + high) / 2
            too_small = self.log(np.exp(middle)) > log_phi
            low, high = np.where(too_small, middle, low), np.where(too_small, high, middle)
        return np.exp(high)

    def check_node(self, mean: FloatArray) -> FloatArray:
        """Mean LLR of the worse child, f_c(t) = phi^-1(1 - (1 - phi(t))^2)."""
        return self.inverse_log(log_of_either(self.log(mean)))

    def check_node_log(self, log_mean: FloatArray) -> FloatArray:
        """ln f_c(t) from ln t, for means too small for a float as well."""
        ordinary = log_mean > _SMALLEST_LOG_MEAN
        means = np.exp(np.append(log_mean[ordinary], [_SMALLEST_LOG_MEAN, _SMALLEST_LOG_MEAN - 1]))
        direct = np.log(np.maximum(self.check_node(means), np.finfo(float).tiny))
        # Near 0, f_c is a whole power of t: the square if phi(0) = 1, else a constant.
        edge, beyond = direct[-2:]
        power = round(edge - beyond) if math.isfinite(edge - beyond) else 0
        result = edge + power * (log_mean - _SMALLEST_LOG_MEAN)
        result[ordinary] = direct[:-2]
        return result

    def unequal_check_node_log(self, worse: FloatArray, better: FloatArray) -> FloatArray:
        """ln phi^-1(1 - (1 - phi(s)) (1 - phi(t))) from ln s and ln t, for s < t."""
        inputs = np.array([worse, better])
        usable = np.maximum(inputs, _SMALLEST_LOG_MEAN)
        larger, smaller = (self.log(np.exp(log_mean)) for log_mean in usable)
        larger, smaller = np.maximum(larger, smaller), np.minimum(larger, smaller)  # where segments overlap
        both = np.expm1(larger) * np.expm1(smaller)
        near_zero = larger + np.log1p(-np.exp(smaller - larger) * np.expm1(larger))
        log_phi = np.where(both < 0.5, np.log1p(-np.minimum(both, 0.5)), near_zero)
        result = np.log(np.maximum(self.inverse_log(log_phi), np.finfo(float).tiny))
        # If phi(0) = 1, the result is in proportion to an input near 0.
        vanishes = abs(self.log(np.exp([_SMALLEST_LOG_MEAN]))[0]) < 1e-12
        return result + vanishes * (inputs - usable).sum(axis=0)
