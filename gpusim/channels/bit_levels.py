"""The bits of one dimension of a QAM symbol, by quadrature over the received value and the fade.

A level is taken as symmetric: its law is that of the LLR times the sign sent, over random symbols.
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpusim.channels.atoms import Atomic, Atoms
from gpusim.channels.qam import amplitudes
from gpusim.support.arrays import FloatArray, IntArray

_LARGEST_STEP = 35.0
"""Densities underflow beyond. A bit then errs with probability 1e-268."""
_TAIL = 10.0
_TINY = 1e-305


@functools.cache
def _unit_quadrature(count: int) -> tuple[FloatArray, FloatArray]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


class Information(NamedTuple):
    """The sum of a dimension's bit-wise information densities, in bits. Each array is (fades,)."""

    shares: FloatArray
    """The probability of each fade."""
    means: FloatArray
    variances: FloatArray


@dataclass(frozen=True)
class Dimension:
    step: float
    """Half the distance between neighbouring amplitudes, over sigma."""
    depth: int
    """Its bits. BPSK has one."""
    faded: bool

    @property
    def _labels(self) -> IntArray:
        return np.arange(2**self.depth)[:, None] >> np.arange(self.depth) & 1

    @property
    def _sides(self) -> FloatArray:
        """(labels, 2 depth): whether bit k is 0, and then whether it is 1."""
        return np.hstack([1.0 - self._labels, self._labels])

    def _fades(self) -> tuple[FloatArray, FloatArray]:
        """Gains and their probabilities, by the trapezoid rule in the gain's logarithm."""
        if not self.faded:
            return np.ones(1), np.ones(1)
        gains = np.exp(np.arange(1.6, math.log(1e-3 / max(self.step, 1)), -0.2))
        shares = gains**2 * np.exp(-(gains**2))
        return gains, shares / shares.sum()

    def _likelihoods(self) -> tuple[FloatArray, FloatArray]:
        """p(y | label), (fades, y, labels), and weights (fades, y, 1) with which each fade's sum to 1.

        Only y > 0 is needed. Gauss's nodes crowd where a decision changes, as each panel ends or starts there.
        """
        steps = np.minimum(self.step * self._fades()[0], _LARGEST_STEP)[:, None]
        count, panels = 24 if self.faded else 192, 2**self.depth - 1
        (inner, inner_weights), (outer, outer_weights) = _unit_quadrature(count), _unit_quadrature(2 * count)
        y = np.hstack([steps * (np.arange(panels)[:, None] + inner).ravel(), steps * panels + _TAIL * outer])
        weights = np.hstack([steps * np.tile(inner_weights, panels), 0 * steps + _TAIL * outer_weights])
        levels = amplitudes(self._labels)
        sent = steps * levels / np.abs(levels).min()
        likelihoods = np.exp(-np.minimum((y[..., None] - sent[:, None]) ** 2 / 2, 700))
        weights /= (weights * likelihoods.sum(axis=2)).sum(axis=1, keepdims=True)
        return likelihoods, weights[..., None]

    def atoms(self, level: int, max_log: bool) -> Atoms:
        likelihoods, weights = self._likelihoods()
        sides = self._sides[:, level :: self.depth]
        of_bit = metrics = likelihoods @ sides
        if max_log:
            metrics = np.stack([likelihoods[..., side > 0].max(axis=2) for side in sides.T], axis=2)
        llrs = np.log(metrics[..., :1] / metrics[..., 1:]) * [1, -1]
        return llrs.ravel(), (self._fades()[1][:, None, None] * weights * of_bit).ravel()

    def information(self) -> Information:
        likelihoods, weights = self._likelihoods()
        of_bits = np.log2(2 * (likelihoods @ self._sides) / likelihoods.sum(axis=2, keepdims=True) + _TINY)
        density, masses = of_bits @ self._sides.T, weights * likelihoods
        means = (masses * density).sum(axis=(1, 2))
        variances = (masses * (density - means[:, None, None]) ** 2).sum(axis=(1, 2))
        return Information(self._fades()[1], means, variances)


@dataclass(frozen=True)
class BitLevel(Atomic):
    """Level 0 is the sign. With `max_log` the LLR is not a true one, and only its distribution has a meaning."""

    dimension: Dimension
    level: int
    max_log: bool = False

    def _atoms(self) -> Atoms:
        return self.dimension.atoms(self.level, self.max_log)
