"""Gaussian noise and Rayleigh gains in NumPy; noise.hpp draws the same in the kernels."""

import numpy as np

from gpusim.kernels.philox import Key, Stream, words
from gpusim.support.arrays import FloatArray, IntArray

_REFINED_RADII = 32


def standard_noise(key: Key, frames: IntArray, count: int) -> FloatArray:
    """Box-Muller: one word makes two samples."""
    pairs = -(-count // 2)
    random = words(key, Stream.NOISE, frames, pairs)
    step, within = random >> 16, np.full(random.shape, 0.5)
    in_tail = step < _REFINED_RADII
    rows = np.flatnonzero(in_tail.any(axis=1))
    if rows.size:
        extra = words(key, Stream.NOISE_TAIL, np.asarray(frames)[rows], pairs)
        within[in_tail] = ((extra[in_tail[rows]] >> 1) + 0.5) / 2**31
    radius = np.sqrt(-2 * np.log((step + within) / 2**16))
    angle = np.pi * (((random & 0xFFFF) + 0.5) / 2**15 - 0.5)
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], -1).reshape(len(random), -1)[:, :count]


def fading_gains(key: Key, frames: IntArray, count: int, coherence: int) -> FloatArray:
    """(frames, count), of which `coherence` in a row are the same."""
    gains = np.sqrt(-np.log((words(key, Stream.FADING, frames, -(-count // coherence)) >> 8 | 1) / 2**24))
    return gains[:, np.arange(count) // coherence]
