"""The points of `auto`, on any axis."""

import math
from collections.abc import Callable, Iterator

from gpusim.channels.levels import LEAST_PROBABILITY, Level
from gpusim.construction.designed import CurveDesign
from gpusim.support.roots import root_between

MOST_POINTS = 20
MOST_DEEP_POINTS = 60
LAST_BLER = 2e-4
"""The curve ends at its first point below this."""

_STEPS_DB = (0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0, 5.0)
_STEPS_OF_PROBABILITY = tuple(digit * 10.0**power for power in range(-7, 0) for digit in (1, 2, 5))
_DECADES = ((7, 5, 3, 2, 1.5, 1), (5, 2, 1), (3, 1))
_POINTS_IN_THE_WATERFALL = 7


def _waterfall(log10_bler: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Where an estimate that falls from `low` to `high` is 0.2, and where it is 1e-4."""
    known = {end: log10_bler(end) for end in (low, high)}

    def crossing(target: float) -> float:
        if known[low] <= target or known[high] >= target:
            return low if known[low] <= target else high

        def excess(db: float) -> float:
            # The logarithm of a waterfall plunges; its inverse sine is near enough to a line for few evaluations.
            return math.asinh(max(known[db] if db in known else log10_bler(db), -1e300) - target)

        return root_between(excess, low, high, 0.002)

    return crossing(math.log10(0.2)), crossing(-4)


def _step(steps: tuple[float, ...], span: float) -> float:
    return min(steps, key=lambda step: abs(math.log(step * _POINTS_IN_THE_WATERFALL / max(span, steps[0]))))


def _decibels(estimate: Callable[[float], float], least: float, earlier: int) -> list[float]:
    top, bottom = _waterfall(estimate, least, 80.0)
    step = _step(_STEPS_DB, bottom - top)
    first = math.floor(top / step) - earlier
    return [index * step for index in range(first, first + MOST_POINTS) if index * step < 100]


def _probabilities(estimate: Callable[[float], float], useless: float, earlier: int) -> list[float]:
    """In equal steps through a steep waterfall, and in equal ratios through a shallow one."""
    ends = (-10 * math.log10(end) for end in (useless * 0.9999, LEAST_PROBABILITY))
    top, bottom = (10 ** (-db / 10) for db in _waterfall(lambda db: estimate(10 ** (-db / 10)), *ends))
    decades = math.log10(top / bottom)
    digits = min(_DECADES, key=lambda digits: abs(len(digits) * decades - _POINTS_IN_THE_WATERFALL))
    values = [digit / 10**power for power in range(1, 8) for digit in digits]
    if decades < 0.7:
        step = _step(_STEPS_OF_PROBABILITY, max(top - bottom, top / 1000))
        even = [index * step for index in range(math.ceil(top / step) + earlier, 1, -1)[: 2 * MOST_POINTS]]
        values = even + [value for value in values if value < 1.6 * step]
    values = [value for value in values if value < useless * 0.9999]
    first = max(0, sum(value >= top for value in values) - 1 - earlier)
    return values[first : first + MOST_POINTS]


def deep_levels(design: CurveDesign, start: Level, step: float) -> Iterator[Level]:
    """Those after `start`, in multiples of `step` that each lower the estimate of the BLER by about a decade."""
    level, before = start, design.log10_bler_estimate(start)
    for _ in range(MOST_DEEP_POINTS):
        if (value := level.value + step) >= 100:
            return
        yield (level := Level(start.axis, value))
        now = design.log10_bler_estimate(level)
        step, before = step * (2 if before - now < 0.7 else 1), now


def auto_levels(design: CurveDesign, axis: str, head_start: bool) -> list[Level]:
    """Round values, from where an estimate of the BLER is about 0.2 towards better channels.

    Args:
        head_start: begin earlier, for a decoder that does better than the estimate.
    """
    medium = design.medium
    medium.check_axis(axis)

    def estimate(value: float) -> float:
        return design.log10_bler_estimate(Level(axis, value))

    earlier = head_start * (3 if medium.coherence == 1 else 1)  # no decoder mends an outage
    if axis == "probability":
        values = _probabilities(estimate, 1.0 if medium.channel == "bec" else 0.5, earlier)
    else:
        values = _decibels(estimate, -20.0 if axis == "ebn0_db" else -80.0, earlier)
    return [Level(axis, value) for value in values]
