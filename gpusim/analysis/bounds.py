"""The dispersion bound: the normal approximation of Polyanskiy, Poor and Verdu, with no log N / 2N term."""

import math

from scipy import optimize, special

from gpusim import checks
from gpusim.channels import channel_at


def dispersion_bound(channel: str, length: int, info_bits: int, bler: float) -> float:
    """The Eb/N0 in dB at which R = C - sqrt(V / N) Q^-1(bler), for a BLER of at most 1/2."""
    size = checks.whole_number("length", length, 2)
    rate = checks.whole_number("info_bits", info_bits, 1, size - 1) / size
    deviations = -special.ndtri(checks.positive_number("bler", bler, 0.5))

    def spare_rate(ebn0_db: float) -> float:
        law = channel_at(channel, ebn0_db, rate)
        return law.capacity() - deviations * math.sqrt(law.dispersion() / size) - rate

    return optimize.brentq(spare_rate, -10, 100, xtol=2e-6)
