"""The reciprocal channel approximation (Ochiai, Mitran and Poor, 2023), from the exact capacity.

The reciprocal of an AWGN channel of capacity C is the one of capacity 1 - C. LLR means add at a variable
node, and their reciprocals' means add at a check node.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
import scipy

from gpusim.channels import Awgn, Channel
from gpusim.construction.exact_phi import log_spline
from gpusim.construction.gaussian import gaussian_reliability
from gpusim.construction.reliability import Reliability
from gpusim.support.arrays import FloatArray

_LOG_MEANS = np.linspace(-30, 26, 561)
_LOG_SLOPE = -math.log(4 * math.log(2))  # C = mean / (4 ln 2) near 0
_SCALE = 4.0
_LARGE_MEAN = 1e4


@functools.cache
def _log_shortfall() -> "scipy.interpolate.PPoly":
    """A spline of ln(ln t - ln f_c(t)) over asinh(ln t / _SCALE)."""
    warped = np.arcsinh([Awgn(2 / mean).capacity_logit() for mean in np.exp(_LOG_MEANS)])
    forward = scipy.interpolate.make_interp_spline(_LOG_MEANS, warped, k=5)
    backward = scipy.interpolate.make_interp_spline(warped, _LOG_MEANS, k=5)

    def reciprocal(log_mean: FloatArray) -> FloatArray:
        tabulated = np.sinh(forward(np.maximum(log_mean, _LOG_MEANS[0])))
        logit = -np.where(log_mean < _LOG_MEANS[0], log_mean + _LOG_SLOPE, tabulated)
        return np.where(np.arcsinh(logit) < warped[0], logit - _LOG_SLOPE, backward(np.arcsinh(logit)))

    knots = np.linspace(-21, 3.3, 3000)
    log_mean = _SCALE * np.sinh(knots)
    shortfall = np.empty_like(knots)
    large = log_mean > math.log(_LARGE_MEAN)
    shortfall[~large] = log_mean[~large] - reciprocal(reciprocal(log_mean[~large]) + math.log(2))
    # 1 - C falls as e^(-t/4) / sqrt(t), and doubles at a check node.
    shortfall[large] = -np.log1p(-4 * math.log(2) / (np.exp(log_mean[large]) + 2))
    return log_spline(knots, shortfall)


def check_node_log(log_mean: FloatArray) -> FloatArray:
    return log_mean - np.exp(_log_shortfall()(np.arcsinh(log_mean / _SCALE)))


@dataclass(frozen=True)
class Rca:
    def reliability(self, channel: Channel, length: int) -> Reliability:
        return gaussian_reliability(channel, length, check_node_log)
