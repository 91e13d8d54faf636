"""Laws whose LLR takes finitely many values: the BSC's, the BEC's, and any that comes from a quadrature."""

import abc
import functools
import math
from dataclasses import dataclass

import numpy as np
import scipy

from gpusim.channels.channel import Law, equivocation_at, information_at
from gpusim.support.arrays import FloatArray

Atoms = tuple[FloatArray, FloatArray]
"""The values of the LLR, in any order and perhaps infinite, and their probabilities."""
_CERTAIN = 700.0


def _log(probability: float) -> float:
    return math.log(probability) if probability > 0 else -math.inf


class Atomic(Law):
    """The error probability and the measures of information take each value for a true LLR."""

    @abc.abstractmethod
    def _atoms(self) -> Atoms: ...

    @functools.cached_property
    def atoms(self) -> Atoms:
        llrs, masses = self._atoms()
        return llrs[masses > 0], masses[masses > 0]

    @functools.cached_property
    def _tails(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The sorted values, and the probability before and from each. Each sum starts at its small end."""
        llrs, masses = (values[np.argsort(self.atoms[0])] for values in self.atoms)
        return llrs, np.append(0, np.cumsum(masses)), np.append(np.cumsum(masses[::-1])[::-1], 0)

    @property
    def llr_mean(self) -> float:
        return float(self.atoms[0] @ self.atoms[1])

    def probability_below(self, llr: FloatArray) -> FloatArray:
        return self._tails[1][np.searchsorted(self._tails[0], llr, "left")]

    def probability_above(self, llr: FloatArray) -> FloatArray:
        return self._tails[2][np.searchsorted(self._tails[0], llr, "right")]

    def log_error_probability(self) -> float:
        return _log(float(self.atoms[1] @ scipy.special.expit(-np.abs(self.atoms[0]))))

    def log_bhattacharyya(self) -> float:
        root = np.exp(-np.abs(self.atoms[0]) / 2)
        return min(0.0, _log(float(self.atoms[1] @ (2 * root / (1 + root**2)))))

    def capacity_logit(self) -> float:
        llrs, masses = self.atoms
        magnitudes = np.minimum(np.abs(llrs), _CERTAIN)
        doubt = equivocation_at(magnitudes) * np.isfinite(llrs)
        return _log(float(masses @ information_at(magnitudes))) - _log(float(masses @ doubt))

    def dispersion(self) -> float:
        llrs, masses = self.atoms
        return float(masses @ (1 - np.logaddexp(0, -llrs) / math.log(2) - self.capacity()) ** 2)


@dataclass(frozen=True)
class Erasure(Atomic):
    probability: float

    def _atoms(self) -> Atoms:
        return np.array([0, np.inf]), np.array([self.probability, 1 - self.probability])


@dataclass(frozen=True)
class Bsc(Atomic):
    probability: float
    copies: int = 1
    """How often the bit is sent. The LLRs add."""

    def _atoms(self) -> Atoms:
        p, flips = self.probability, np.arange(self.copies + 1)
        log_ways = -math.log1p(self.copies) - scipy.special.betaln(flips + 1, flips[::-1] + 1)
        masses = np.exp(log_ways + flips * math.log(p) + flips[::-1] * math.log1p(-p))
        return (self.copies - 2 * flips) * math.log(1 / p - 1), masses


PUNCTURED, SHORTENED = Erasure(1.0), Erasure(0.0)
