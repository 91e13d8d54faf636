"""A root finder for the start of a run, which would otherwise wait for scipy.optimize to load."""

import math
from collections.abc import Callable
from typing import NamedTuple


class _Sample(NamedTuple):
    x: float
    y: float


def _interpolated_step(best: _Sample, last: _Sample, opposite: _Sample) -> float:
    """To the root of the secant, or with three points of the inverse parabola."""
    slope = (last.y - best.y) / (last.x - best.x)
    if last == opposite:
        return -best.y / slope
    far_slope = (opposite.y - best.y) / (opposite.x - best.x)
    scale = slope * far_slope * (opposite.y - last.y)
    return -best.y * (opposite.y * far_slope - last.y * slope) / scale if scale else math.inf


def root_between(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Brent's method (1973), for a function whose signs differ at the two ends."""
    last, best = _Sample(low, function(low)), _Sample(high, function(high))
    opposite, step, step_before = last, 0.0, 0.0
    while True:
        if last.y * best.y < 0:
            opposite, step, step_before = last, best.x - last.x, best.x - last.x
        if abs(opposite.y) < abs(best.y):
            last, best, opposite = best, opposite, best
        least, halving = tolerance / 2 + 2 * math.ulp(best.x), (opposite.x - best.x) / 2
        if best.y == 0 or abs(halving) < least:
            return best.x
        progressing = abs(step_before) > least and abs(best.y) < abs(last.y)
        trial = _interpolated_step(best, last, opposite) if progressing else math.inf
        trusted = 2 * abs(trial) < min(abs(step_before), 3 * abs(halving) - least)
        step_before, step = (step, trial) if trusted else (halving, halving)
        x = best.x + (step if abs(step) > least else math.copysign(least, halving))
        last, best = best, _Sample(x, function(x))
