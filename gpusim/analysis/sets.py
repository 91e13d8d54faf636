"""The polarization violation set (PVS), t <= f_c(t) < 2t, and the reversal set (PRS), f_c(t) >= 2t."""

import math
from typing import NamedTuple

import numpy as np

from gpusim.construction.exact_phi import EXACT
from gpusim.construction.phi import Phi, log_of_either
from gpusim.construction.registry import as_phi
from gpusim.support import checks
from gpusim.support.arrays import FloatArray, IntArray

SOUND, VIOLATED, REVERSED = range(3)
MAX_LEVELS = 24
_LOG_MEANS = np.linspace(math.log(1e-12), math.log(1e4), 20001)
_ROUNDING = 1e-12


class PolarizationSets(NamedTuple):
    """Each is a list of intervals (low, high) of the LLR mean."""

    pvs: list[tuple[float, float]]
    prs: list[tuple[float, float]]


class NodeCounts(NamedTuple):
    """Among the 2^levels - 1 inner nodes of a code tree."""

    levels: int
    pvs: int
    prs: int
    stuck: int
    """Nodes that a check node leaves where they are, to within rounding: at the very edge of the PVS."""

    @property
    def pvs_share(self) -> float:
        return self.pvs / (2**self.levels - 1)

    @property
    def prs_share(self) -> float:
        return self.prs / (2**self.levels - 1)


def _kinds(phi: Phi, log_mean: FloatArray) -> IntArray:
    return np.digitize(phi.check_node_log(log_mean) - log_mean, (_ROUNDING, math.log(2)))


def polarization_sets(phi: object) -> PolarizationSets:
    """Searches means from 1e-12 to 1e4 in steps of 0.2%, then bisects each edge."""
    approximation = as_phi(phi)
    kinds = _kinds(approximation, _LOG_MEANS)
    changes = np.flatnonzero(np.diff(kinds))
    low, high = _LOG_MEANS[changes], _LOG_MEANS[changes + 1]
    for _ in range(45):
        middle = (low + high) / 2
        same = _kinds(approximation, middle) == kinds[changes]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    edges = [0.0, *np.exp(low).tolist(), math.inf]
    runs = list(zip(kinds[np.append(0, changes + 1)], edges, edges[1:], strict=False))
    return PolarizationSets(
        *([(start, end) for kind, start, end in runs if kind == wanted] for wanted in (VIOLATED, REVERSED))
    )


def _coarse_check_node_log(phi: Phi, log_mean: FloatArray, tolerance: float) -> FloatArray:
    """Inverts phi by bisection on [0, t], until the interval is no wider than `tolerance`."""
    mean = np.exp(log_mean)
    target, low, high = log_of_either(phi.log(mean)), np.zeros_like(mean), mean.copy()
    while (wide := np.flatnonzero(high - low > np.maximum(tolerance, 1e-12 * high))).size:
        middle = (low[wide] + high[wide]) / 2
        above = phi.log(middle) > target[wide]
        low[wide[above]], high[wide[~above]] = middle[above], middle[~above]
    return np.log((low + high) / 2)


def count_nodes(phi: object, llr_mean: float, levels: int, means: str | float = "own") -> list[NodeCounts]:
    """The nodes whose means lie in phi's sets, for trees of 1 to `levels` levels.

    Args:
        llr_mean: the channel's, 2 / sigma^2.
        means: where the nodes' means come from: "own", phi's recursion; "exact", the exact GA's; or a number,
            phi's recursion with an inverse that is found only to that tolerance.
    """
    approximation = as_phi(phi)
    if isinstance(means, str):
        checks.one_of("means", means, ("own", "exact"))
    else:
        checks.positive_number("the tolerance", means)
    level, totals, counts = np.log([checks.positive_number("llr_mean", llr_mean)]), np.zeros(3, int), []
    for depth in range(1, checks.whole_number("levels", levels, 1, MAX_LEVELS) + 1):
        worse = approximation.check_node_log(level)
        gain = worse - level
        _, violated, reversed_ = np.bincount(np.digitize(gain, (_ROUNDING, math.log(2))), minlength=3)
        totals += violated, reversed_, np.count_nonzero(abs(gain) < _ROUNDING)
        counts.append(NodeCounts(depth, *totals.tolist()))
        if means == "exact":
            worse = EXACT.check_node_log(level)
        elif not isinstance(means, str):
            worse = _coarse_check_node_log(approximation, level, means)
        level = np.append(worse, level + math.log(2))
    return counts
