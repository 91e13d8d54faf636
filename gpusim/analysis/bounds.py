"""Capacity, dispersion, and the normal approximation of Polyanskiy, Poor and Verdu with no log N / 2N term."""

import math

import scipy
from scipy import special

from gpusim.channels import channel_at
from gpusim.support import checks


def dispersion_bound(channel: str, length: int, info_bits: int, bler: float) -> float:
    """The Eb/N0 in dB at which R = C - sqrt(V / N) Q^-1(bler), for a BLER of at most 1/2."""
    size = checks.whole_number("length", length, 2)
    rate = checks.whole_number("info_bits", info_bits, 1, size - 1) / size
    deviations = -special.ndtri(checks.positive_number("bler", bler, 0.5))

    def spare_rate(ebn0_db: float) -> float:
        law = channel_at(channel, ebn0_db, rate)
        return law.capacity() - deviations * math.sqrt(law.dispersion() / size) - rate

    return scipy.optimize.brentq(spare_rate, -10, 100, xtol=2e-6)


def capacity(channel: str, ebn0_db: float, rate: float) -> float:
    """Bits per symbol, at the noise that this Eb/N0 means for a code of this rate."""
    return channel_at(channel, ebn0_db, checks.positive_number("rate", rate, 1)).capacity()


def dispersion(channel: str, ebn0_db: float, rate: float) -> float:
    """Bits squared per symbol."""
    return channel_at(channel, ebn0_db, checks.positive_number("rate", rate, 1)).dispersion()
