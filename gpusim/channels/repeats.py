"""The law of a bit that is sent several times: the sum of independent LLRs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpusim.channels.atoms import PUNCTURED, Atomic, Atoms, Bsc, Erasure
from gpusim.channels.awgn import Awgn
from gpusim.channels.channel import Law
from gpusim.support.arrays import FloatArray

_STEPS = 2048
_LARGEST_LLR = 160.0


def _sum_of(first: FloatArray, second: FloatArray) -> FloatArray:
    """On the same grid, whose ends take what lies beyond. Not by FFT, which would lose the tails."""
    return np.add.reduceat(np.convolve(first, second), np.append(0, np.arange(_STEPS + 1, 3 * _STEPS + 1)))


@dataclass(frozen=True)
class Repeated(Atomic):
    """For laws with no closed form for their sum. Each is rounded to a grid."""

    parts: tuple[tuple[Law, int], ...]
    """Laws, and the number of copies under each."""

    def _atoms(self) -> Atoms:
        mean = sum(law.llr_mean * copies for law, copies in self.parts)
        llrs = np.arange(-_STEPS, _STEPS + 1) * min(_LARGEST_LLR, 40 * math.sqrt(max(mean, 1e-30))) / _STEPS
        edges, total = (llrs[1:] + llrs[:-1]) / 2, 1.0 * (llrs == 0)
        for law, copies in self.parts:
            masses = np.maximum(np.diff(law.probability_below(edges), prepend=0, append=1), 0)
            for digit in f"{copies:b}"[::-1]:
                total = _sum_of(total, masses) if digit == "1" else total
                masses = _sum_of(masses, masses)
        return llrs, total


def repeated(laws: Sequence[Law], copies: Sequence[int]) -> Law:
    """Of a bit with copies[k] copies under laws[k]."""
    parts = tuple((law, int(count)) for law, count in zip(laws, copies, strict=True) if count)
    match parts:
        case ():
            return PUNCTURED
        case ((law, 1),):
            return law
        case ((Awgn(noise_variance), count),):
            return Awgn(noise_variance / count)
        case ((Erasure(probability), count),):
            return Erasure(probability**count)
        case ((Bsc(probability, earlier), count),):
            return Bsc(probability, earlier * count)
    return Repeated(parts)
