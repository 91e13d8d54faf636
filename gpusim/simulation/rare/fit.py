"""Shares that make the estimate's variance small, judged on the wrong frames of a pilot run."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gpusim.support.arrays import FloatArray

KEPT = 96
"""Components to a frame."""
_CAPPED_FRAMES = 6
_PSEUDO_FRAMES = 0.3


class Failures(NamedTuple):
    """Wrong frames, each with the density ratios of the components that matter to it."""

    components: np.ndarray
    """(frames, kept)."""
    ratios: FloatArray
    """(frames, kept)."""
    by_pattern: FloatArray
    """(frames, patterns): the ratio of each whole pattern of shares."""
    multiplicity: FloatArray
    """(frames,): how many of the pilot's wrong frames each stands for."""

    @staticmethod
    def of(ratios: FloatArray, shares: FloatArray, patterns: Any, multiplicity: FloatArray) -> "Failures":
        """From all ratios (frames, components), keeping the largest and those that `shares` make count."""
        kept = min(KEPT, ratios.shape[1])
        merit = ratios * np.sqrt(shares + 1e-3 / shares.size)
        merit[:, 0] = np.inf
        components = np.argpartition(-merit, kept - 1, axis=1)[:, :kept]
        return Failures(
            components, np.take_along_axis(ratios, components, 1), ratios @ patterns.T, multiplicity
        )

    @staticmethod
    def joined(parts: Sequence["Failures"]) -> "Failures":
        return Failures(*map(np.concatenate, zip(*parts, strict=True)))

    def densities(self, shares: FloatArray) -> FloatArray:
        return (self.ratios * shares[self.components]).sum(axis=1)


def capped(masses: FloatArray) -> FloatArray:
    """So that no few frames decide alone."""
    return np.minimum(masses, np.sort(masses)[-min(_CAPPED_FRAMES, masses.size)])


def fit_patterns(failures: Failures, masses: FloatArray) -> FloatArray:
    """The blend of the patterns that minimises the weights' second moment, the sum of mass / density."""
    blend = np.full(failures.by_pattern.shape[1], 1 / failures.by_pattern.shape[1])
    for _ in range(30):
        density = failures.by_pattern @ blend
        blend = blend * np.sqrt(capped(masses / density) / density @ failures.by_pattern)
        blend /= blend.sum()
    return blend


def fit_components(failures: Failures, masses: FloatArray, start: FloatArray, rounds: int = 6) -> FloatArray:
    """The same for each component. There are more of them than frames, so it stops early, near `start`."""
    shares = start
    for _ in range(rounds):
        density = failures.densities(shares)
        terms = (capped(masses / density) / density)[:, None] * failures.ratios
        need = np.bincount(failures.components.ravel(), terms.ravel(), shares.size)
        shares = shares * np.sqrt(need / (need @ shares) + _PSEUDO_FRAMES**2)
        shares /= shares.sum()
    return shares
