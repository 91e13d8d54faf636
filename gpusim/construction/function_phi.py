"""An approximation of phi given as a plain Python function."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpusim.construction.phi import Phi
from gpusim.support.arrays import FloatArray
from gpusim.support.checks import InputError

_SMALL_MEAN = 1e-6


@dataclass(frozen=True)
class FunctionPhi(Phi):
    """A float cannot hold phi near 1 or near 0, so ln phi goes on as a straight line at both ends."""

    function: Callable[[Any], Any]

    def _values(self, mean: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            try:
                return np.broadcast_to(np.asarray(self.function(mean), float), mean.shape)
            except (TypeError, ValueError):  # it takes one number at a time
                return np.vectorize(self.function, otypes=[float])(mean)

    @functools.cached_property
    def _ends(self) -> tuple[float, float, float]:
        """ln phi at 0; and the largest mean that is asked of the function, with the slope there."""
        means = np.append(1e-100, 2.0 ** np.arange(-8, 12))
        values = self._values(means)
        usable = int(np.argmin(np.append(values > 1e-200, False)))
        if usable < 12 or values[0] >= 2 or not (np.diff(values[:usable]) < 0).all():
            raise InputError("phi must be a positive function of the LLR mean that falls from below 2.")
        logs = np.log(values[:usable])
        return logs[0], means[usable - 1], 2 * (logs[-1] - logs[-2]) / means[usable - 1]

    def log(self, mean: FloatArray) -> FloatArray:
        at_zero, largest, slope = self._ends
        logs = np.log(self._values(np.clip(mean, _SMALL_MEAN, largest)))
        near_zero = at_zero + (logs - at_zero) * np.minimum(mean, _SMALL_MEAN) / _SMALL_MEAN
        return near_zero + slope * np.maximum(mean - largest, 0)
