"""The reciprocal channel approximation (Ochiai, Mitran and Poor, 2023), from the exact capacity.

The reciprocal of an AWGN channel of capacity C is the one of capacity 1 - C. LLR means add at a variable
node, and their reciprocals' means add at a check node.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
import scipy

from gpusim.channels import Awgn
from gpusim.construction.exact_phi import log_spline
from gpusim.construction.gaussian import gaussian_reliability
from gpusim.construction.positions import PositionLaws
from gpusim.construction.recursion import check_rule
from gpusim.construction.reliability import Reliability, UnequalConstructor
from gpusim.support.arrays import FloatArray

_LOG_MEANS = np.linspace(-30, 26, 561)
_LOG_SLOPE = -math.log(4 * math.log(2))  # C = mean / (4 ln 2) near 0
_SCALE = 4.0
_LARGE_MEAN = 1e4


@functools.cache
def _warped_capacity() -> "tuple[scipy.interpolate.BSpline, scipy.interpolate.BSpline, FloatArray]":
    """Splines from ln t to asinh(ln(C / (1 - C))) and back, and the latter at the table's two ends."""
    warped = np.arcsinh([Awgn(2 / mean).capacity_logit() for mean in np.exp(_LOG_MEANS)])
    spline = functools.partial(scipy.interpolate.make_interp_spline, k=5)
    return spline(_LOG_MEANS, warped), spline(warped, _LOG_MEANS), warped[[0, -1]]


def _reciprocal(log_mean: FloatArray) -> FloatArray:
    """In logarithms. Beyond the table, ln(C / (1 - C)) is in proportion to t."""
    forward, backward, (lowest, highest) = _warped_capacity()
    inside = np.clip(log_mean, _LOG_MEANS[0], _LOG_MEANS[-1])
    tabulated = np.sinh(forward(inside) + np.maximum(log_mean - inside, 0))
    logit = -np.where(log_mean < _LOG_MEANS[0], log_mean + _LOG_SLOPE, tabulated)
    warped = np.arcsinh(logit)
    result = backward(np.clip(warped, lowest, highest)) + np.maximum(warped - highest, 0)
    return np.where(warped < lowest, logit - _LOG_SLOPE, result)


@functools.cache
def _log_shortfall() -> "scipy.interpolate.PPoly":
    """A spline of ln(ln t - ln f_c(t)) over asinh(ln t / _SCALE)."""
    knots = np.linspace(-21, 3.3, 3000)
    log_mean = _SCALE * np.sinh(knots)
    shortfall = np.empty_like(knots)
    large = log_mean > math.log(_LARGE_MEAN)
    shortfall[~large] = log_mean[~large] - _reciprocal(_reciprocal(log_mean[~large]) + math.log(2))
    # 1 - C falls as e^(-t/4) / sqrt(t), and doubles at a check node.
    shortfall[large] = -np.log1p(-4 * math.log(2) / (np.exp(log_mean[large]) + 2))
    return log_spline(knots, shortfall)


def check_node_log(log_mean: FloatArray) -> FloatArray:
    return log_mean - np.exp(_log_shortfall()(np.arcsinh(log_mean / _SCALE)))


def _unequal_check_node_log(worse: FloatArray, better: FloatArray) -> FloatArray:
    return np.minimum(_reciprocal(np.logaddexp(_reciprocal(worse), _reciprocal(better))), worse)


@dataclass(frozen=True)
class Rca(UnequalConstructor):
    def reliability_for(self, positions: PositionLaws) -> Reliability:
        return gaussian_reliability(positions, check_rule(check_node_log, _unequal_check_node_log))
