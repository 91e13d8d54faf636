"""Capacity, dispersion, and the normal approximation of Polyanskiy, Poor and Verdu.

With QAM they are those of bit-interleaved coded modulation: the receiver demaps each bit on its own.
"""

import math

import scipy

from gpusim.channels.laws import capacity_and_dispersion
from gpusim.channels.levels import LEAST_PROBABILITY, Level
from gpusim.channels.medium import KINDS, Medium
from gpusim.support import checks
from gpusim.support.checks import InputError


def _medium(channel: str, modulation: str) -> Medium:
    return Medium(checks.one_of("channel", channel, [name for name in KINDS if name != "python"]), modulation)


def _moments(medium: Medium, value: float, rate: float) -> tuple[float, float]:
    return capacity_and_dispersion(
        medium, Level(medium.axes[0], value), checks.positive_number("rate", rate, 1)
    )


def dispersion_bound(
    channel: str,
    length: int,
    info_bits: int,
    bler: float,
    *,
    modulation: str = "bpsk",
    log_term: bool = False,
) -> float:
    """The Eb/N0 in dB at which R = C - sqrt(V / N) Q^-1(bler); for "bsc" and "bec", the probability.

    Args:
        bler: at most 1/2.
        log_term: adds log2(N) / 2N to the right side.
    """
    medium, size = _medium(channel, modulation), checks.whole_number("length", length, 2)
    rate = checks.whole_number("info_bits", info_bits, 1, size - 1) / size
    deviations = -scipy.special.ndtri(checks.positive_number("bler", bler, 0.5))
    needed = rate - checks.truth("log_term", log_term) * math.log2(size) / (2 * size)

    def spare_rate(value: float) -> float:
        mean, variance = (moment / medium.symbol_bits for moment in _moments(medium, value, rate))
        return mean - deviations * math.sqrt(variance / size) - needed

    worst, best, tolerance = -10.0, 100.0, 2e-6
    if medium.axes[0] == "probability":
        worst, best, tolerance = 1.0 if channel == "bec" else 0.5, LEAST_PROBABILITY, 1e-11
    if needed <= 0 or spare_rate(worst) >= 0 or spare_rate(best) <= 0:
        raise InputError(
            f"The normal approximation has no solution for ({size}, {info_bits}) at bler={bler}."
        )
    return scipy.optimize.brentq(spare_rate, *sorted((worst, best)), xtol=tolerance)


def capacity(channel: str, ebn0_db: float, rate: float, *, modulation: str = "bpsk") -> float:
    """Bits per modulation symbol, at the noise that this Eb/N0 means for a code of this rate.

    For "bsc" and "bec" the second argument is the probability, and the rate does not matter.
    """
    return _moments(_medium(channel, modulation), ebn0_db, rate)[0]


def dispersion(channel: str, ebn0_db: float, rate: float, *, modulation: str = "bpsk") -> float:
    """Bits squared per modulation symbol, with the arguments of `capacity`."""
    return _moments(_medium(channel, modulation), ebn0_db, rate)[1]
