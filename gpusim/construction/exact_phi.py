"""The exact phi, by quadrature once and by splines from then on.

phi(t) = e^(-t/4) E[sech(z/2)] for z ~ N(0, 2t). The splines hold only the part beyond e^(-t/4), and only
how far f_c(t) falls short of t, so that large means keep the small differences that order them.
"""

import functools
import math

import numpy as np
import scipy

from gpusim.construction.phi import Phi, log_of_either
from gpusim.support.arrays import FloatArray

_LOG_MEANS = np.linspace(-40, 48, 2201)


def _excess_by_quadrature(mean: FloatArray) -> FloatArray:
    """-ln E[sech(z/2)]. The trapezoid rule converges geometrically on this integrand."""
    deviation = np.sqrt(2 * mean)[:, None]
    step = np.minimum(deviation / 8, 0.5)
    z = step * (np.arange(160) + 0.5)
    weights = 2 * step * np.exp(-((z / deviation) ** 2) / 2) / (deviation * math.sqrt(2 * math.pi))
    sech = (weights / np.cosh(z / 2)).sum(axis=1)
    one_minus_sech = (weights * 2 * np.sinh(z / 4) ** 2 / np.cosh(z / 2)).sum(axis=1)
    return np.where(mean < 1, -np.log1p(-one_minus_sech), -np.log(sech))


def log_spline(log_means: FloatArray, values: FloatArray) -> "scipy.interpolate.PPoly":
    """A quintic spline of ln(values), in the form that is quickest to evaluate."""
    return scipy.interpolate.PPoly.from_spline(
        scipy.interpolate.make_interp_spline(log_means, np.log(values), k=5)
    )


class ExactPhi(Phi):
    @functools.cached_property
    def _log_excess(self) -> "scipy.interpolate.PPoly":
        return log_spline(_LOG_MEANS, _excess_by_quadrature(np.exp(_LOG_MEANS)))

    def _excess(self, mean: FloatArray) -> FloatArray:
        inside = np.clip(mean, math.exp(_LOG_MEANS[0]), math.exp(_LOG_MEANS[-1]))
        return np.where(mean < inside, mean / 4, np.exp(self._log_excess(np.log(inside))))

    def log(self, mean: FloatArray) -> FloatArray:
        return -mean / 4 - self._excess(mean)

    @functools.cached_property
    def _log_inverse(self) -> "scipy.interpolate.PPoly":
        """A spline of ln(t / -ln phi(t)) over ln(-ln phi(t)). The ratio goes from 2 to 4."""
        mean = np.exp(_LOG_MEANS)
        return log_spline(np.log(-self.log(mean)), mean / -self.log(mean))

    def inverse_log(self, log_phi: FloatArray) -> FloatArray:
        fall = np.maximum(-log_phi, np.finfo(float).tiny)
        return fall * np.exp(self._log_inverse(np.clip(np.log(fall), _LOG_MEANS[0], _LOG_MEANS[-1] - 2)))

    @functools.cached_property
    def _log_shortfall(self) -> "scipy.interpolate.PPoly":
        """A spline of ln(ln t - ln f_c(t))."""
        mean = np.exp(_LOG_MEANS)
        shortfall = _LOG_MEANS - np.log(Phi.inverse_log(self, log_of_either(self.log(mean))))
        # For large t, solve phi(t - drop) = phi(t) (2 - phi(t)) for the drop itself.
        large = mean[mean > 50]
        drop = np.zeros_like(large)
        gain = np.log(2 - np.exp(self.log(large)))
        for _ in range(12):
            drop = 4 * (gain + self._excess(large - drop) - self._excess(large))
        shortfall[mean > 50] = -np.log1p(-drop / large)
        return log_spline(_LOG_MEANS, shortfall)

    def check_node_log(self, log_mean: FloatArray) -> FloatArray:
        result = 2 * log_mean - math.log(2)  # f_c(t) = t^2 / 2 near 0
        tabulated = log_mean > _LOG_MEANS[0]
        inside = log_mean[tabulated]
        result[tabulated] = inside - np.exp(self._log_shortfall(np.minimum(inside, _LOG_MEANS[-1])))
        return result

    def check_node(self, mean: FloatArray) -> FloatArray:
        return np.exp(self.check_node_log(np.log(mean)))


EXACT = ExactPhi()
