"""Designs an approximation of phi under the paper's three rules, by least squares."""

import math

import numpy as np
import scipy
from scipy import special

from gpusim.construction.approximate_phi import Segment, SegmentedPhi
from gpusim.construction.exact_phi import EXACT
from gpusim.support import checks
from gpusim.support.arrays import FloatArray

MAX_SEGMENTS = 12
_LOG_MEANS = np.linspace(math.log(1e-3), math.log(200), 600)


def _phi_from(parameters: FloatArray) -> SegmentedPhi:
    """Any parameters give a phi that starts at 1, falls, and is continuous.

    They are, for each segment but the last, ln of its width, ln of its first slope, and the logit of the share
    of that slope left at its end; then ln of the last segment's slope.
    """
    segments, start, value = [], 0.0, 0.0
    for log_width, log_slope, kept in parameters[:-1].reshape(-1, 3).tolist():
        width, slope = math.exp(log_width), -math.exp(log_slope)
        quadratic = -slope * float(special.expit(-kept)) / (2 * width)
        constant = value - slope * start + quadratic * start**2
        segments.append(Segment(start + width, constant, slope - 2 * quadratic * start, quadratic))
        start, value = start + width, value + slope * width + quadratic * width**2
    slope = -math.exp(parameters[-1])
    return SegmentedPhi([*segments, Segment(constant=value - slope * start, linear=slope)])


def _first_guess(segments: int) -> FloatArray:
    """The exact slopes at joints that crowd towards 0, as rule 2 asks."""
    joints = np.append(0, np.geomspace(2 + 3 * segments, 3 / segments**2, segments - 1)[::-1])
    slopes = (EXACT.log(joints + 1e-6) - EXACT.log(joints + 2e-6)) / 1e-6
    curved = np.column_stack(
        [np.log(np.diff(joints)), np.log(slopes[:-1]), special.logit(slopes[1:] / slopes[:-1])]
    )
    return np.append(curved, math.log(slopes[-1]))


def fit_phi(segments: int = 6) -> SegmentedPhi:
    """ln phi is quadratic in each segment and, by rule 3, linear in the last, so each has an analytic inverse.

    The residual is ln f_c(t) less the exact one. It weighs small means as the CLE does.
    """
    start = _first_guess(checks.whole_number("segments", segments, 2, MAX_SEGMENTS))
    exact = EXACT.check_node_log(_LOG_MEANS)

    def residuals(parameters: FloatArray) -> FloatArray:
        return _phi_from(parameters).check_node_log(_LOG_MEANS) - exact

    return _phi_from(
        scipy.optimize.least_squares(residuals, start, bounds=(start - 2, start + 2), max_nfev=60).x
    )
