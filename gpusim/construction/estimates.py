"""Quick estimates of error rates that need no constructor."""

import math

import scipy

from gpusim.channels.laws import capacity_and_dispersion, outage
from gpusim.channels.levels import DECIBEL_AXES, Level
from gpusim.channels.medium import Medium
from gpusim.construction.bec import Bec
from gpusim.construction.exact_phi import EXACT
from gpusim.construction.gaussian import GaussianApproximation
from gpusim.construction.positions import PositionLaws
from gpusim.construction.reliability import LN_10, Reliability

_GAP_DB, _SHARE_OF_CAPACITY = 0.55, 0.91
"""About a good iteratively decoded code's distance from the dispersion bound, in two measures."""


def standard_estimates(positions: PositionLaws) -> Reliability:
    """Exact on an erasure channel, and else by the exact GA."""
    return (Bec() if positions.only_erases else GaussianApproximation(EXACT)).reliability_for(positions)


def has_sc_bound(medium: Medium) -> bool:
    """Not with an unknown law, nor where long fades make the positions far from independent."""
    return medium.function is None and medium.coherence == 1


def log10_bler_near_capacity(medium: Medium, level: Level, length: int, rate: float) -> float:
    """The dispersion bound, moved by a good code's distance from it."""
    in_decibels = level.axis in DECIBEL_AXES
    worse = Level(level.axis, level.value - _GAP_DB) if in_decibels else level
    capacity, dispersion = (x / medium.symbol_bits for x in capacity_and_dispersion(medium, worse, rate))
    spare = capacity * (1 if in_decibels else _SHARE_OF_CAPACITY) - rate
    return float(scipy.special.log_ndtr(-spare * math.sqrt(length / (dispersion + 1e-12)))) / LN_10


def with_outage(log10_bler: float, medium: Medium, level: Level, length: int, rate: float) -> float:
    """Adds the frames that block fading leaves with too little capacity."""
    if medium.coherence == 1:
        return log10_bler
    # Roughly the capacity at which SC fails half the time; its gap closes as N^(-1/3.6).
    needed = min(rate + 1.1 * math.sqrt(rate * (1 - rate)) * length**-0.28, (1 + rate) / 2, 0.999)
    return math.log10(10**log10_bler + outage(medium, level, rate, length, needed) + 1e-14)
