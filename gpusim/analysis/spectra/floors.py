"""What light codewords imply for maximum-likelihood decoding, and so for every decoder."""

import math

import numpy as np
import scipy

from gpusim.analysis.spectra.counts import Spectrum
from gpusim.analysis.spectra.words import LightWords
from gpusim.channels.bpsk import Bpsk
from gpusim.channels.discrete import Discrete
from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.support.arrays import FloatArray, IntArray

MOST_PAIRED_WORDS = 1024
_TILTS = np.linspace(0.25, 0.5, 11)[:, None]


def _stage(medium: Medium, level: Level, rate: float) -> Bpsk | Discrete | None:
    stage = medium.at(level, rate)
    return stage if isinstance(stage, Bpsk | Discrete) else None


def _pairwise(stage: Bpsk | Discrete, weights: IntArray) -> FloatArray:
    """The probability that a word at each distance beats the one sent. A tie counts half."""
    if isinstance(stage, Discrete) and stage.erases:
        return stage.probability**weights / 2
    if isinstance(stage, Discrete):
        needed, crossover = (weights + 1) // 2, stage.probability
    elif stage.coherence:
        root = math.sqrt(1 + 2 * stage.noise_variance)
        needed, crossover = weights, stage.noise_variance / (root * (root + 1))  # (1 - 1 / root) / 2
    else:
        return scipy.special.ndtr(-np.sqrt(weights / stage.noise_variance))
    # Both are majority votes of 2 needed - 1 bits. For fading, that is Proakis's sum for maximal-ratio combining.
    return np.where(weights > 0, scipy.special.betainc(*[np.maximum(needed, 1)] * 2, crossover), 0.5)


def _both(stage: Bpsk | Discrete, shared: IntArray, apart: IntArray) -> FloatArray:
    """An upper bound on the probability that two words both win: then the sum of their metrics is at most 0."""
    if isinstance(stage, Bpsk) and not stage.coherence:
        deviation = np.sqrt(stage.noise_variance * np.maximum(4 * shared + apart, 1))
        return scipy.special.ndtr(-(2 * shared + apart) / deviation)

    def log_moment(t: FloatArray) -> FloatArray:
        """ln E[e^(-t L)] of one bit."""
        if isinstance(stage, Bpsk):
            return -np.log1p(2 * t * (1 - t) / stage.noise_variance)
        p = stage.probability
        return np.log(
            np.full_like(t, p) if stage.erases else p**t * (1 - p) ** (1 - t) + p ** (1 - t) * (1 - p) ** t
        )

    return np.exp((shared * log_moment(2 * _TILTS) + apart * log_moment(_TILTS)).min(axis=0))


def ml_floor(spectrum: Spectrum | LightWords, medium: Medium, level: Level, rate: float) -> float | None:
    """The union sum over the words counted, at most 1: what ML decoding's BLER tends to as the noise falls.

    None for QAM, block fading and a user's channel, where a word's weight does not say how often it wins.
    On Rayleigh, QPSK counts as two fades to a symbol, which is a little low for a word with both bits of one.
    """
    stage = _stage(medium, level, rate)
    if stage is None or medium.coherence > 1:
        return None
    counts = np.array(list(spectrum.counts.values()), float)
    return min(1.0, float(counts @ _pairwise(stage, np.array(list(spectrum.counts), np.int64))))


def ml_lower_bound(words: LightWords, medium: Medium, level: Level, rate: float) -> float | None:
    """No decoder's BLER is less. None for QAM and a user's channel.

    By de Caen (1997), P(some word wins) is at least the sum over i of P(i)^2 / (the sum over j of P(i and j)).
    """
    stage, weights = _stage(medium, level, rate), words.weights[:MOST_PAIRED_WORDS]
    if stage is None:
        return None
    alone = _pairwise(stage, weights)
    count = int(np.sum(alone > 1e-300))
    # Sharing a fade only raises one word's chance, but leaves no bound on a pair's.
    if count < 2 or (isinstance(stage, Bpsk) and stage.coherence > 1):
        return float(alone.max(initial=0))
    weights, alone, shared = weights[:count], alone[:count], words.overlaps(count)
    base = 2 * int(weights[-1]) + 1
    kinds, which = np.unique(shared * base + weights + weights[:, None] - 2 * shared, return_inverse=True)
    both = _both(stage, kinds // base, kinds % base)[which.reshape(count, count)]
    both = np.minimum(both, np.minimum.outer(alone, alone))
    np.fill_diagonal(both, alone)
    # Column k keeps the k lightest words. More words can weaken the bound.
    shares = np.triu(alone[:, None] / np.maximum(np.cumsum(both, axis=1), alone[:, None]))
    return float((alone @ shares).max())
