"""What a medium at one level does to the bits, in law. A user's channel has none, and AWGN stands in for it."""

import math

import numpy as np

from gpusim.channels.atoms import Bsc, Erasure
from gpusim.channels.awgn import Awgn
from gpusim.channels.bit_levels import BitLevel, Dimension
from gpusim.channels.bpsk import Bpsk
from gpusim.channels.channel import Law
from gpusim.channels.discrete import Discrete
from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.channels.qam import Qam, amplitudes
from gpusim.channels.rayleigh import Rayleigh
from gpusim.channels.stage import Stage

_CAPACITY_STEPS = 128
_MOST_FADES = 1024
"""More than these average out."""


def _stage(medium: Medium, level: Level, rate: float) -> Stage:
    medium.check_axis(level.axis)
    stage = (Medium() if medium.function else medium).at(level, rate)
    assert isinstance(stage, Bpsk | Qam | Discrete)
    return stage


def _dimension(stage: Stage) -> Dimension:
    assert isinstance(stage, Bpsk | Qam)
    nearest = float(np.abs(amplitudes(stage.labels)).min()) if isinstance(stage, Qam) else 1.0
    depth = stage.symbol_bits // 2 if isinstance(stage, Qam) else 1
    return Dimension(nearest / math.sqrt(stage.noise_variance), depth, stage.coherence > 0)


def level_count(medium: Medium) -> int:
    """The bit at place j on the channel has the law of level j // 2 % level_count."""
    return max(1, medium.symbol_bits // 2)


def bit_laws(medium: Medium, level: Level, rate: float) -> tuple[Law, ...]:
    """Of each bit level on its own, whatever shares its symbol or its fade. `rate` counts the payload alone."""
    stage = _stage(medium, level, rate)
    if isinstance(stage, Discrete):
        return ((Erasure if stage.erases else Bsc)(stage.probability),)
    if isinstance(stage, Bpsk):
        return ((Rayleigh if stage.coherence else Awgn)(stage.noise_variance),)
    dimension = _dimension(stage)
    return tuple(BitLevel(dimension, k, medium.demapper == "max_log") for k in range(dimension.depth))


def capacity_and_dispersion(medium: Medium, level: Level, rate: float) -> tuple[float, float]:
    """Bits and bits squared for each symbol, with exact bit-wise demapping and a new fade on each symbol."""
    if medium.symbol_bits == 1:
        (law,) = bit_laws(medium, level, rate)
        return law.capacity(), law.dispersion()
    shares, means, variances = _dimension(_stage(medium, level, rate)).information()
    mean = float(shares @ means)
    # The two dimensions have their own noise and the same fade.
    return 2 * mean, float(shares @ (2 * variances + 4 * (means - mean) ** 2))


def outage(medium: Medium, level: Level, rate: float, length: int, needed: float) -> float:
    """P(the fades of `length` bits leave each less than `needed` bits of capacity), down to about 1e-14."""
    fades = max(1, round(length / medium.symbol_bits / medium.coherence))
    if fades > _MOST_FADES:
        return 0.0
    dimension = _dimension(_stage(medium, level, rate))
    shares, means, _ = (values[::-1] for values in dimension.information())
    edges = (np.arange(_CAPACITY_STEPS) + 0.5) / _CAPACITY_STEPS
    below = np.interp(edges, np.maximum.accumulate(means) / dimension.depth, np.cumsum(shares) - shares / 2)
    size = _CAPACITY_STEPS * fades + 2
    sums = np.fft.irfft(np.fft.rfft(np.diff(below, prepend=0, append=1), size) ** fades, size)
    return max(0.0, float(sums[: math.ceil(needed * _CAPACITY_STEPS * fades)].sum()))
