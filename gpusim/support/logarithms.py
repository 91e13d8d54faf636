"""Probabilities as logarithms. A short code's first frame must not wait for scipy.special, which loads slowly."""

import math

import numpy as np
import scipy

from gpusim.support.arrays import FloatArray

_MOST_WITHOUT_SCIPY = 2**14
_SERIES_FROM = 30.0
_SERIES = [-135135.0, 10395.0, -945.0, 105.0, -15.0, 3.0, -1.0, 1.0]
"""x Q(x) over the normal density, in falling powers of 1 / x^2."""


def log_q(x: FloatArray) -> FloatArray:
    """ln Q(x), the Gaussian tail, for x >= 0."""
    if x.size > _MOST_WITHOUT_SCIPY:
        return scipy.special.log_ndtr(-x)
    near, far = np.minimum(x, _SERIES_FROM), np.maximum(x, _SERIES_FROM)
    direct = np.log(np.vectorize(math.erfc, otypes=[float])(near / math.sqrt(2)) / 2)
    with np.errstate(over="ignore", divide="ignore"):
        series = np.log(np.polyval(_SERIES, far**-2) / far / math.sqrt(2 * math.pi)) - far / 2 * far
    return np.where(x < _SERIES_FROM, direct, series)


def log_sum(log_terms: FloatArray) -> float:
    """ln of the sum of their exponentials."""
    largest = float(log_terms.max(initial=-np.inf))
    return largest + math.log(np.exp(log_terms - largest).sum()) if math.isfinite(largest) else largest
