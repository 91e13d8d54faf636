"""Upper and lower bounds on every subchannel's error probability (Tal and Vardy, 2013)."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from gpusim.channels.atoms import Atomic
from gpusim.channels.channel import Law
from gpusim.construction.cache import cached
from gpusim.construction.densities import mixtures, tree
from gpusim.construction.densities.bounding import Bounding
from gpusim.construction.positions import PositionLaws
from gpusim.construction.reliability import LN_10, Reliability, UnequalConstructor
from gpusim.support import checks
from gpusim.support.arrays import FloatArray
from gpusim.support.checks import InputError

MIN_MU, MAX_MU = 4, 2048
_ROUNDING = 1e-12


def _root_bounds(law: Law) -> FloatArray:
    log_bad = np.array([min(law.log_error_probability() + math.log(2), 0), law.log_bhattacharyya()])
    log_bad = np.append(log_bad, log_bad * [1, 2])
    with np.errstate(divide="ignore"):
        return np.log(-np.expm1(log_bad)) - log_bad


def _intervals(law: Law, count: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Edges of |L|, and between each two the probability, and the probability of error."""
    if isinstance(law, Atomic):
        magnitudes, masses = np.abs(law.atoms[0]), law.atoms[1]
        if (edges := np.unique(np.append(magnitudes, np.inf))).size <= count:  # each atom is an edge
            weight = np.bincount(np.searchsorted(edges, magnitudes), masses, edges.size).astype(float)
            return np.append(edges, np.inf), weight, weight * special.expit(-edges)
    scale = min(2.0, math.sqrt(max(law.llr_mean, 1e-30)))
    edges = np.append(scale * np.sinh(np.linspace(0, math.asinh(300 / scale), count)), np.inf)
    if isinstance(law, Atomic):
        places = np.searchsorted(edges[:-1], magnitudes, "right") - 1
        wrong = np.bincount(places, masses * special.expit(-magnitudes), count).astype(float)
        return edges, np.bincount(places, masses, count).astype(float), wrong
    wrong = -np.diff(law.probability_below(-edges))
    below, above = law.probability_below(edges), law.probability_above(edges)
    return edges, wrong + np.where(below[1:] < 0.5, np.diff(below), -np.diff(above)), wrong


def _quantised(law: Law, pairs: int) -> tuple[FloatArray, FloatArray]:
    """A degraded and an upgraded version, from eight times as many intervals of |L|."""
    edges, weight, wrong = _intervals(law, 8 * max(pairs, 32))
    degraded = np.array([weight, wrong])[:, weight > 0]
    degraded[1] /= degraded[0]
    upgraded = np.array([mixtures.split_to(special.expit(-edges), weight, wrong), special.expit(-edges)])
    upgraded = upgraded[:, upgraded[0] > 0]
    return mixtures.merged([degraded], False, pairs)[0], mixtures.merged([upgraded], True, pairs)[0]


@dataclass(frozen=True)
class TalVardy(UnequalConstructor):
    """`mu` is the most outputs that a channel keeps."""

    mu: int = 256
    costly: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "mu", checks.whole_number("constructor.mu", self.mu, MIN_MU, MAX_MU))
        if self.mu % 2:
            raise InputError(
                f"constructor.mu={self.mu} must be even, as outputs come in pairs; try {self.mu + 1}."
            )

    def compute(self, positions: PositionLaws) -> Reliability:
        inputs = ((_root_bounds(law), *_quantised(law, self.mu // 2)) for law in positions.laws)
        root = tuple(np.array(arrays) for arrays in zip(*inputs, strict=True))
        above, below = tree.walk(Bounding(tree.compiled("tal_vardy.cpp")), root, positions.pairings, 2).T
        upper, lower = ((special.log_expit(-logit) - math.log(2)) / LN_10 for logit in (above, below))
        return Reliability(
            score=above.copy(), log10_pe=upper * (1 - _ROUNDING), log10_pe_lower=lower * (1 + _ROUNDING)
        )

    def reliability_for(self, positions: PositionLaws) -> Reliability:
        tree.check_affordable("tal_vardy", positions)
        return cached(self, positions, lambda: self.compute(positions))
