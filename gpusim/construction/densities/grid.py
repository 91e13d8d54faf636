"""LLR densities on a uniform grid, and the two node transforms of density evolution.

A batch has the shape (channels, bins + 2): the probability that |L| is 0, step, ..., bins * step, and infinite.
Symmetry gives the sign: an LLR of magnitude z is negative with probability 1 / (1 + e^z).
Whatever falls between two grid points is split between them so that E[tanh^2(L/2)] stays the same.
"""

import ctypes

import numpy as np
import scipy
from scipy import special

from gpusim.channels.atoms import Atomic
from gpusim.channels.channel import Law
from gpusim.construction.densities.tree import address
from gpusim.support.arrays import FloatArray

LARGEST_LLR = 80.0
_SUBDIVISIONS = 8


class Grid:
    def __init__(self, bins: int, library: ctypes.CDLL | None) -> None:
        self.bins, self._library = bins, library
        self.llrs = np.append(np.linspace(0, LARGEST_LLR, bins + 1), np.inf)
        self.crossover = special.expit(-self.llrs)
        self.bhattacharyya = 1 / np.cosh(self.llrs / 2)
        self.phi = self.bhattacharyya**2  # 1 - tanh^2, which a check node combines as a + b - a b
        self.tanh_squared = np.tanh(self.llrs / 2) ** 2
        self._first_partner = self._partners()

    def _partners(self) -> np.ndarray:
        """[d, i]: the first j >= i for which a check node's output on points i and j is above point i - d - 1.

        That output is less than ln 2 below the smaller input, so there are few d (Richardson and Urbanke).
        """
        reach = int(np.log(2) / self.llrs[1]) + 1
        index = np.arange(1, self.bins + 1)
        below = np.maximum(index - np.arange(1, reach + 1)[:, None], 0)
        largest_phi = (self.phi[below] - self.phi[index]) / self.tanh_squared[index]
        first = np.maximum(np.searchsorted(-self.phi, -largest_phi), index)
        first[-1] = index
        return np.pad(np.where(below == 0, index, first), ((0, 0), (1, 0))).astype(np.int32)

    def _quantised_atoms(self, llrs: FloatArray, masses: FloatArray) -> FloatArray:
        magnitudes = np.minimum(np.abs(llrs), LARGEST_LLR)
        below = np.minimum((magnitudes / self.llrs[1]).astype(int), self.bins - 1)
        share = (1 / np.cosh(magnitudes / 2) ** 2 - self.phi[below + 1]) / (
            self.phi[below] - self.phi[below + 1]
        )
        lower, above = masses * np.clip(share, 0, 1), below + 1 + (np.abs(llrs) > LARGEST_LLR)
        return np.bincount(np.append(below, above), np.append(lower, masses - lower), self.bins + 2).astype(
            float
        )

    def quantised(self, channel: Law) -> FloatArray:
        """(bins + 2,)."""
        if isinstance(channel, Atomic):
            return self._quantised_atoms(*channel.atoms)
        edges = np.linspace(0, LARGEST_LLR, self.bins * _SUBDIVISIONS + 1)
        mass = np.diff(channel.probability_below(edges)) - np.diff(channel.probability_below(-edges))
        phi = 1 / np.cosh((edges[1:] + edges[:-1]) / 4) ** 2
        mass, moment = (values.reshape(self.bins, -1).sum(axis=1) for values in (mass, mass * phi))
        lower = (moment - mass * self.phi[1:-1]) / -np.diff(self.phi[:-1])
        beyond = channel.probability_above(edges[-1:])
        return np.append(np.append(lower, 0) + np.append(0, mass - lower), beyond)

    def check_node(self, first: FloatArray, second: FloatArray) -> FloatArray:
        result = self._check_nodes(first, second)
        if first is not second:
            result += self._check_nodes(second, first)
        return result / result.sum(axis=1, keepdims=True)

    def _check_nodes(self, smaller: FloatArray, larger: FloatArray) -> FloatArray:
        """Twice the part of the output in which the first input's magnitude is the smaller; a tie counts half."""
        result = np.zeros_like(smaller)
        if self._library is None:
            for density, other, child in zip(smaller, larger, result, strict=True):
                self._check_node(density, other, child)
        else:
            inputs = address(smaller), address(larger), len(smaller), self.bins
            tables = address(self.phi), address(self.tanh_squared), address(self._first_partner)
            self._library.check_node(*inputs, *tables, len(self._first_partner), address(result))
        return result

    def _check_node(self, density: FloatArray, other: FloatArray, child: FloatArray) -> None:
        """kernels/construction/density_evolution.cpp does the same in C++."""
        own = np.array([other, other * self.phi])
        tails = 2 * np.cumsum(own[:, ::-1], axis=1)[:, ::-1]
        child[0], child[-1] = density[0] * (tails[0, 0] - other[0]), density[-1] * other[-1]
        counted = np.zeros((2, self.bins + 1))
        for drop, first in enumerate(self._first_partner):
            i = np.arange(drop + 1, self.bins + 1)
            reached = tails[:, first[i]] - own[:, i] * (first[i] == i)
            mass, moment = density[i] * (reached - counted[:, i])
            counted[:, i] = reached
            above, below = self.phi[i - drop], self.phi[i - drop - 1]
            lower = np.clip(
                (mass * (self.phi[i] - above) + moment * self.tanh_squared[i]) / (below - above), 0, mass
            )
            child[i - drop - 1] += lower
            child[i - drop] += mass - lower

    def _spectra(self, batch: FloatArray, size: int) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """The transforms of p(z) e^(-z/2) and of p(z), and the sum of squares of each."""
        finite = batch[:, :-1].copy()
        finite[:, 0] *= 2  # the two signs of 0 are one point
        negative, tilted = finite * self.crossover[:-1], finite * self.bhattacharyya[:-1] / 2
        of_tilted = scipy.fft.rfft(np.hstack([tilted[:, :0:-1], tilted]), size)
        of_plain = scipy.fft.rfft(np.hstack([negative[:, :0:-1], finite - negative]), size)
        return of_tilted, of_plain, (tilted**2).sum(axis=1)[:, None], (finite**2).sum(axis=1)[:, None]

    def variable_node(self, first: FloatArray, second: FloatArray) -> FloatArray:
        """Convolves p(z), and also p(z) e^(-z/2), whose round-off is relative to Z^2 and not to 1.

        Each output comes from the one that is more accurate there, so good channels keep their error tails.
        """
        size = scipy.fft.next_fast_len(4 * self.bins + 1, real=True)
        one = self._spectra(first, size)
        other = one if first is second else self._spectra(second, size)
        tilted, plain = (
            scipy.fft.irfft(one[k] * other[k], size)[:, 2 * self.bins : 4 * self.bins + 1] for k in (0, 1)
        )
        llrs = self.llrs[1] * np.arange(2 * self.bins + 1)
        growth = np.exp(llrs / 2)
        precise = np.sqrt(one[2]) * np.sqrt(other[2]) * growth < np.sqrt(one[3]) * np.sqrt(other[3])
        mass = np.maximum(np.where(precise, tilted * growth, plain), 0) * np.append(1, 1 + np.exp(-llrs[1:]))
        a, b = first[:, -1], second[:, -1]
        beyond = mass[:, self.bins + 1 :].sum(axis=1) + (a * (2 - b) + (b - a))
        result = np.column_stack([mass[:, : self.bins + 1], beyond])
        return result / result.sum(axis=1, keepdims=True)
