"""LLR densities on a uniform grid, and the two node transforms of density evolution.

A batch has the shape (channels, bins + 2): the probability that |L| is 0, step, ..., bins * step, and infinite.
Symmetry gives the sign: an LLR of magnitude z is negative with probability 1 / (1 + e^z).
Whatever falls between two grid points is split between them so that E[tanh^2(L/2)] stays the same.
"""

import ctypes

import numpy as np
import scipy
from scipy import special

from gpusim.channels import Channel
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

    def quantised(self, channel: Channel) -> FloatArray:
        edges = np.linspace(0, LARGEST_LLR, self.bins * _SUBDIVISIONS + 1)
        mass = np.diff(channel.probability_below(edges)) - np.diff(channel.probability_below(-edges))
        phi = 1 / np.cosh((edges[1:] + edges[:-1]) / 4) ** 2
        mass, moment = (values.reshape(self.bins, -1).sum(axis=1) for values in (mass, mass * phi))
        lower = (moment - mass * self.phi[1:-1]) / -np.diff(self.phi[:-1])
        beyond = channel.probability_above(edges[-1:])
        return np.append(np.append(lower, 0) + np.append(0, mass - lower), beyond)[None]

    def check_node(self, batch: FloatArray) -> FloatArray:
        result = np.zeros_like(batch)
        if self._library is None:
            for density, child in zip(batch, result, strict=True):
                self._check_node(density, child)
        else:
            tables = address(self.phi), address(self.tanh_squared), address(self._first_partner)
            self._library.check_node(
                address(batch), len(batch), self.bins, *tables, len(self._first_partner), address(result)
            )
        return result / result.sum(axis=1, keepdims=True)

    def _check_node(self, density: FloatArray, child: FloatArray) -> None:
        """kernels/construction/density_evolution.cpp does the same in C++."""
        own = np.array([density, density * self.phi])
        tails = 2 * np.cumsum(own[:, ::-1], axis=1)[:, ::-1]
        child[0], child[-1] = density[0] * (tails[0, 0] - density[0]), density[-1] ** 2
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

    def _convolved(self, positive: FloatArray, negative: FloatArray) -> FloatArray:
        """The self-convolution at 0, step, ..., 2 bins * step."""
        signed = np.hstack([negative[:, :0:-1], positive])
        size = scipy.fft.next_fast_len(4 * self.bins + 1, real=True)
        return scipy.fft.irfft(scipy.fft.rfft(signed, size) ** 2, size)[:, 2 * self.bins : 4 * self.bins + 1]

    def variable_node(self, batch: FloatArray) -> FloatArray:
        """Convolves p(z), and also p(z) e^(-z/2), whose round-off is relative to Z^2 and not to 1.

        Each output comes from the one that is more accurate there, so good channels keep their error tails.
        """
        finite, infinite = batch[:, :-1].copy(), batch[:, -1]
        finite[:, 0] *= 2  # the two signs of 0 are one point
        negative, tilted = finite * self.crossover[:-1], finite * self.bhattacharyya[:-1] / 2
        llrs = self.llrs[1] * np.arange(2 * self.bins + 1)
        growth = np.exp(llrs / 2)
        precise = (tilted**2).sum(axis=1, keepdims=True) * growth < (finite**2).sum(axis=1, keepdims=True)
        positive = np.where(
            precise, self._convolved(tilted, tilted) * growth, self._convolved(finite - negative, negative)
        )
        mass = np.maximum(positive, 0) * np.append(1, 1 + np.exp(-llrs[1:]))
        beyond = mass[:, self.bins + 1 :].sum(axis=1) + infinite * (2 - infinite)
        result = np.column_stack([mass[:, : self.bins + 1], beyond])
        return result / result.sum(axis=1, keepdims=True)
