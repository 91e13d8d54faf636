"""The points of `ebn0_db=auto`."""

import math
from collections.abc import Callable

import scipy

from gpusim.support import checks

MOST_POINTS = 20
LAST_BLER = 2e-4
"""The curve ends at its first point below this."""

_STEPS_DB = (0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0, 5.0)


def _crossing(log10_bler: Callable[[float], float], target: float) -> float:
    low, high = -20.0, 80.0
    if log10_bler(low) <= target or log10_bler(high) >= target:
        return low if log10_bler(low) <= target else high
    # The logarithm of a waterfall plunges; its inverse sine is near enough to a line for few evaluations.
    return scipy.optimize.brentq(lambda db: math.asinh(log10_bler(db) - target), low, high, xtol=0.002)


def waterfall_points(log10_bler: Callable[[float], float], head_start: bool) -> list[float]:
    """Round values of Eb/N0, upwards from where an estimate of the BLER is about 0.2.

    Args:
        head_start: begin earlier, for a decoder that does better than the estimate.
    """
    top, bottom = _crossing(log10_bler, math.log10(0.2)), _crossing(log10_bler, -4)
    step = min(_STEPS_DB, key=lambda step: abs(math.log(step * 7 / max(bottom - top, 0.01))))
    first = math.floor(top / step) - (3 if head_start else 0)
    return [
        checks.decibels("ebn0_db", index * step)
        for index in range(first, first + MOST_POINTS)
        if index * step < 100
    ]
