"""The lightest words of each index's coset, on one channel: how they are drawn, and their density."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from gpusim.analysis.spectra.constraints import times_sent
from gpusim.channels.bpsk import Bpsk
from gpusim.codes.polar.family import PolarFamily
from gpusim.support.arrays import FloatArray, IntArray

ODDS_BITS = 6
ALL_DRAWS = 1 << ODDS_BITS
_LARGEST_RATIO = 1e150
"""Far beyond any that leaves a frame a weight, and its square is still a float."""


@dataclass(frozen=True, eq=False)
class Tree:
    """All blocks of a code have the same tree. A tilt s makes a position's density e^(-s L) times its own.

    On AWGN that moves the mean of the received value from 1 to 1 - 2 s. Under fading it deepens the fade too.
    """

    code: PolarFamily
    stage: Bpsk

    @property
    def length(self) -> int:
        return self.code.blocks[0].length

    @property
    def stages(self) -> int:
        return self.length.bit_length() - 1

    @functools.cached_property
    def copies(self) -> IntArray:
        return times_sent(self.code, 0)

    def _strength(self, tilt: FloatArray | float) -> FloatArray:
        return 2 / self.stage.noise_variance * np.multiply(tilt, np.subtract(1, tilt))

    def log_moment(self, tilt: FloatArray | float) -> FloatArray:
        """ln E[e^(-s L)] of one bit."""
        return -np.log1p(self._strength(tilt)) if self.stage.coherence else -self._strength(tilt)

    def gain_scale(self, tilt: FloatArray, shifted_bits: IntArray | int) -> FloatArray:
        """Of a fade that holds so many shifted bits."""
        return (1 + shifted_bits * self._strength(tilt)) ** -0.5

    def log_pair_excess(self, tilt: FloatArray) -> FloatArray:
        """By how much the product of two positions' ratios exceeds their joint one, if they share a fade."""
        return 2 * np.log1p(self._strength(tilt)) - np.log1p(2 * self._strength(tilt))

    @functools.cached_property
    def _descent(self) -> tuple[IntArray, FloatArray]:
        level = np.where(self.code.blocks[0].known, -1e9, self.copies * self.log_moment(0.5))[None]
        odds = []
        while level.shape[1] > 1:
            lower, upper = np.split(level, 2, axis=1)
            share = special.expit(lower - upper).ravel()
            draws = np.clip(np.rint(ALL_DRAWS * share), 1, ALL_DRAWS - 1)
            odds.append(np.where(abs(share - 0.5) > 0.5 - 0.25 / ALL_DRAWS, ALL_DRAWS * (share > 0.5), draws))
            level = np.stack([np.logaddexp(lower, upper), lower + upper], axis=1).reshape(2 * len(level), -1)
        return np.array(odds[::-1], np.uint8), level.ravel()

    @property
    def odds(self) -> IntArray:
        """(stages, N / 2): in how many of 64 draws a check node's one goes to its lower input.

        Row s holds the left children of 2^s positions, end to end. An input is drawn as often as its words add to
        the Bhattacharyya bound, so a shortened position never is, and a punctured one nearly always.
        """
        return self._descent[0]

    @property
    def log_bounds(self) -> FloatArray:
        """(N,): ln of the Bhattacharyya bound on each index's lightest words."""
        return self._descent[1]

    def position_logs(self, llr: FloatArray, tilt: float) -> FloatArray:
        """ln of each position's density ratio, from LLRs (frames, N) whose signs say whether they are right."""
        return np.where(self.copies > 0, -tilt * llr.astype(float) - self.copies * self.log_moment(tilt), 0)

    def index_ratios(self, position_logs: FloatArray) -> FloatArray:
        """(frames, N): the density of each index's component over the channel's own."""
        level = np.exp(np.minimum(position_logs.T, math.log(_LARGEST_RATIO)))[None]
        for odds in self.odds[::-1]:
            lower, upper = np.split(level, 2, axis=1)
            share = odds.reshape(len(level), -1, 1) / ALL_DRAWS
            level = np.empty((len(level), 2, *lower.shape[1:]))
            level[:, 0] = share * lower + (1 - share) * upper
            np.minimum(lower * upper, _LARGEST_RATIO, out=level[:, 1])
            level = level.reshape(2 * len(level), *lower.shape[1:])
        return level[:, 0].T
