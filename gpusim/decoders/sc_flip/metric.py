"""The metric that ranks sets of flips: the lowest is tried first."""

import functools
from dataclasses import dataclass

import numpy as np

from gpusim.decoders.fixed_point import FixedPoint
from gpusim.support.arrays import FloatArray, IntArray

ALPHA = 0.3
FIXED_POINT_LIMIT = 2**24 - 1


def _doubt(magnitude: FloatArray) -> FloatArray:
    return np.log1p(np.exp(-ALPHA * magnitude)) / ALPHA


@dataclass(frozen=True)
class Metric:
    """The sum of the flipped LLRs' magnitudes. The dynamic one adds ln(1 + e^(-alpha |L|)) / alpha for each
    unfrozen leaf up to the last flip (Chandesris, Savin and Declercq, 2018)."""

    dynamic: bool
    fixed: FixedPoint | None

    @functools.cached_property
    def table(self) -> IntArray:
        """In fixed point, that term for each magnitude, to the nearest step. The last entry serves all beyond it."""
        if not (self.fixed and self.dynamic):
            return np.zeros(1, int)
        scale = 2**self.fixed.fraction_bits
        terms = np.rint(scale * _doubt(np.arange(self.fixed.internal_limit + 1) / scale)).astype(int)
        return terms[: np.count_nonzero(terms) + 1]

    def of_flips(self, so_far: float, magnitudes: FloatArray) -> FloatArray:
        """Of a set whose own is `so_far`, with one more flip at each of the unfrozen leaves after its last."""
        if self.fixed:
            terms = self.table[np.minimum(magnitudes, self.table.size - 1).astype(int)]
            return np.minimum(so_far + np.cumsum(terms) + magnitudes, FIXED_POINT_LIMIT)
        terms = np.append(magnitudes.dtype.type(so_far), _doubt(magnitudes) * self.dynamic)
        return np.cumsum(terms)[1:] + magnitudes
