"""An LLR's law on a lattice, and the two nodes of min-sum, which keep it on the lattice.

Every sum has positive terms only, so the far tail keeps its relative accuracy. density.hpp does the same in C++.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpusim.support.arrays import FloatArray

FINEST = -1000
"""The scale of a law that has no finite value but 0, and so fits any lattice."""


class Density(NamedTuple):
    masses: FloatArray
    """(2 half + 1,): the probabilities of -half, ..., half steps."""
    sure: float
    """The probability of +infinity."""
    scale: int
    """A step is 2^scale of the channel's."""

    @property
    def half(self) -> int:
        return self.masses.size // 2

    def sides(self, half: int) -> tuple[FloatArray, FloatArray]:
        """The masses at -1, -2, ... and at 1, 2, ..., each (half,)."""
        result = np.zeros((2, half))
        result[:, : self.half] = self.masses[: self.half][::-1], self.masses[self.half + 1 :]
        return result[0], result[1]

    @property
    def error(self) -> float:
        """A tie is wrong half the time."""
        return float(self.masses[: self.half].sum() + self.masses[self.half] / 2)


ERASED, CERTAIN = Density(np.ones(1), 0.0, FINEST), Density(np.zeros(1), 1.0, FINEST)


def tilt(densities: Sequence[Density]) -> float:
    """t, per step of the channel, that fits p(x) = e^(2 t x) p(-x) best. E[e^(-t L)] is near its least there."""
    slope = spread = 0.0
    for density in densities:
        wrong, right = density.sides(density.half)
        both = np.flatnonzero((wrong > 0) & (right > 0))
        wrong, right, x = wrong[both], right[both], (both + 1.0) * 2.0**density.scale
        weight = np.sqrt(wrong) * np.sqrt(right) * x
        slope, spread = slope + weight @ (np.log(right) - np.log(wrong)), spread + 2 * weight @ x
    return max(slope / spread, 0.0) if spread else 0.0


def chernoff(density: Density, t: float) -> float:
    """E[e^(-t L)]."""
    x = np.arange(-density.half, density.half + 1) * 2.0**density.scale
    return float(density.masses @ np.exp(np.minimum(-t * x, 700)))


def trimmed(density: Density, tolerance: float) -> Density:
    """Without the ends that hold a share `tolerance` of the Bhattacharyya sum, of sqrt(p(x) p(-x))."""
    wrong, right = density.sides(density.half)
    tails = np.cumsum((np.sqrt(wrong) * np.sqrt(right))[::-1])
    whole = density.masses[density.half] + 2 * tails[-1:].sum()
    half = int(np.count_nonzero(tails > tolerance * whole))
    masses = density.masses[density.half - half : density.half + half + 1].copy()
    # Both ends get the same, so that a useless channel stays useless. What is left of the right end is sure.
    moved, beyond = wrong[half:].sum(), right[half:].sum()
    masses[0] += moved
    masses[-1] += min(moved, beyond)
    sure = density.sure + max(beyond - moved, 0)
    total = masses.sum() + sure
    return Density(masses / total, sure / total, density.scale if half else FINEST)


def coarsened(density: Density, scale: int) -> Density:
    """Each mass is split between its two neighbours on the wider lattice so that E[e^(-t L)] stays."""
    if scale == density.scale or not density.half:
        return density._replace(scale=scale)
    t, masses = tilt([density]), density.masses
    for step in 2.0 ** np.arange(density.scale, scale):
        masses = np.pad(masses, masses.size // 2 % 2)
        down = masses[1::2] / (1 + np.exp(min(t * step, 700)))
        masses = masses[::2] + np.append(down, 0) + np.append(0, masses[1::2] - down)
    return Density(masses, density.sure, scale)


def _aligned(a: Density, b: Density, bins: int) -> tuple[Density, Density]:
    """On the finest lattice on which neither has more than `bins` steps to a side."""
    scale = max(each.scale + (max(each.half - 1, 0) // bins).bit_length() for each in (a, b))
    return coarsened(a, scale), coarsened(b, scale)


def check_node(a: Density, b: Density, bins: int) -> Density:
    a, b = _aligned(a, b, 4 * bins)  # it is cheap, and its output may be much narrower
    half = max(a.half, b.half)
    own, other = np.array(a.sides(half)), np.array(b.sides(half))

    def beyond(sides: FloatArray, sure: float) -> FloatArray:
        return np.cumsum(np.column_stack([[0, sure], sides[:, ::-1]]), axis=1)[:, ::-1]

    a_beyond, b_beyond = beyond(own, a.sure), beyond(other, b.sure)
    # [sign of a, sign of b, magnitude]: a is the smaller or they tie; or b is the smaller.
    pairs = own[:, None] * b_beyond[None, :, :-1] + a_beyond[:, None, 1:] * other[None]
    zero = a.masses[a.half] + a_beyond[:, 0].sum() * b.masses[b.half]
    masses = np.concatenate([(pairs[0, 1] + pairs[1, 0])[::-1], [zero], pairs[0, 0] + pairs[1, 1]])
    return Density(masses, a.sure * b.sure, a.scale)


def variable_node(a: Density, b: Density, bins: int) -> Density:
    a, b = _aligned(a, b, bins)
    return Density(np.convolve(a.masses, b.masses), a.sure + a.masses.sum() * b.sure, a.scale)
