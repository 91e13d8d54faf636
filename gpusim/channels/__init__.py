"""The binary-input channels: capacity, LLR distribution and SNR conversions."""

from gpusim.channels.awgn import Awgn, equivalent_awgn
from gpusim.channels.channel import Channel
from gpusim.channels.rayleigh import Rayleigh
from gpusim.support import checks

__all__ = ["CHANNELS", "Awgn", "Channel", "Rayleigh", "channel_at", "equivalent_awgn"]

CHANNELS: dict[str, type[Channel]] = {"awgn": Awgn, "rayleigh": Rayleigh}


def channel_at(name: str, ebn0_db: float, rate: float) -> Channel:
    """The channel with sigma^2 = 1 / (2 R Eb/N0), where R counts the payload alone."""
    ebn0 = 10 ** (checks.decibels("ebn0_db", ebn0_db) / 10)
    return CHANNELS[checks.one_of("channel", name, CHANNELS)](1 / (2 * rate * ebn0))
