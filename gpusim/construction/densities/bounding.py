"""One step down the code tree by Tal and Vardy's method.

Beside its degraded and its upgraded channel, a node carries four bounds, each as ln((1 - e) / e) of a number e:
2 Pe from above and from below, the Bhattacharyya parameter Z from above, and Z^2 from below. The last three
follow the erasure channel's recursion, so they remain bounds in subtrees whose channels are not followed.
"""

import ctypes
import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from gpusim.construction.bec import check_logit, logit_of_square, variable_logit
from gpusim.construction.densities import mixtures, tree
from gpusim.construction.densities.tree import Nodes
from gpusim.construction.positions import Pairing
from gpusim.construction.recursion import leaves_below
from gpusim.support.arrays import BoolArray, FloatArray

PERFECT = 1e-30
"""A subtree is settled if every leaf's Z is below this, ..."""
USELESS = 1e-4
"""... or every leaf's 1 - Z^2 is below this."""

PE_ABOVE, Z_ABOVE, PE_BELOW, Z_SQUARED_BELOW = range(4)


def _logit(good: FloatArray, bad: FloatArray) -> FloatArray:
    return np.log(np.maximum(good, 0) + 1e-300) - np.log(bad + 1e-300)


def _bhattacharyya_logit(batch: FloatArray) -> FloatArray:
    weight, crossover = batch[:, 0], batch[:, 1]
    z = 2 * np.sqrt(crossover * (1 - crossover))
    return _logit((weight * (1 - 2 * crossover) ** 2 / (1 + z)).sum(axis=1), (weight * z).sum(axis=1))


def _error_logit(batch: FloatArray, variable: bool) -> FloatArray:
    """Of the channel, or of its variable child: that errs when the more reliable of two outputs does."""
    weight, crossover = batch[:, 0], batch[:, 1]
    if variable:
        weight = weight * (2 * np.cumsum(weight, axis=1) - weight)
    return _logit((weight * (1 - 2 * crossover)).sum(axis=1), (weight * 2 * crossover).sum(axis=1))


def _error_logit_of_sum(first: FloatArray, second: FloatArray) -> FloatArray:
    if first is second:
        return _error_logit(first, True)
    both = np.concatenate([first, second], axis=2)
    order = np.argsort(-both[:, 1], axis=1, kind="stable")
    weight, crossover = (np.take_along_axis(both[:, k], order, axis=1) for k in (0, 1))
    of_first = order < first.shape[2]
    worse = [np.cumsum(weight * side, axis=1) for side in (~of_first, of_first)]
    return _error_logit(np.stack([weight * np.where(of_first, *worse), crossover], axis=1), False)


def _check_bounds(first: FloatArray, second: FloatArray) -> FloatArray:
    child = check_logit(first, second)
    child[..., PE_ABOVE] = np.maximum(child[..., PE_ABOVE], child[..., Z_ABOVE])
    return child


def _variable_bounds(first: FloatArray, second: FloatArray) -> FloatArray:
    child = variable_logit(first, second)
    child[..., PE_ABOVE] = np.maximum(np.maximum(first, second)[..., PE_ABOVE], child[..., Z_ABOVE])
    return child


def _tightened(bounds: FloatArray, degraded: FloatArray, upgraded: FloatArray) -> FloatArray:
    bounds[:, Z_ABOVE] = np.maximum(bounds[:, Z_ABOVE], _bhattacharyya_logit(degraded))
    z_squared = -logit_of_square(-_bhattacharyya_logit(upgraded))
    resolved = z_squared < 600  # beyond, Z may have underflowed
    bounds[resolved, Z_SQUARED_BELOW] = np.minimum(bounds[:, Z_SQUARED_BELOW], z_squared)[resolved]
    return bounds


class Bounding:
    """Nodes are (bounds, degraded, upgraded)."""

    name = "Tal-Vardy"

    def __init__(self, library: ctypes.CDLL | None) -> None:
        self._library = library

    def _channels(self, first: FloatArray, second: FloatArray, variable: bool, upgrade: bool) -> FloatArray:
        if self._library is None:
            return mixtures.children(first, second, variable, upgrade)
        children = np.zeros_like(first)
        count, _, pairs = first.shape
        inputs = tree.address(first), tree.address(second)
        self._library.children(*inputs, count, pairs, variable, upgrade, tree.address(children))
        return children

    def settled(self, nodes: Nodes, levels: int) -> BoolArray:
        margin = levels * math.log(2)  # either number at most doubles at each level
        perfect = nodes[0][..., Z_ABOVE].min(axis=1) > margin - math.log(PERFECT)
        return perfect | (nodes[0][..., Z_SQUARED_BELOW].max(axis=1) < math.log(USELESS) - margin)

    def leaves(self, nodes: Nodes, pairings: Sequence[Pairing]) -> FloatArray:
        bounds = leaves_below(nodes[0], pairings, _check_bounds, _variable_bounds)
        # 1 - 2 Pe is at most sqrt(1 - Z^2).
        below = bounds[..., Z_SQUARED_BELOW]
        log_margin = special.log_expit(below) / 2
        from_z = log_margin + np.log1p(np.exp(log_margin)) - special.log_expit(-below)
        return np.stack([bounds[..., PE_ABOVE], np.minimum(bounds[..., PE_BELOW], from_z)], axis=-1)

    def _child(self, first: Nodes, second: Nodes, variable: bool, last: bool) -> Nodes:
        bounds = (_variable_bounds if variable else _check_bounds)(first[0], second[0])
        if variable:  # a check child's error probability follows from its parents' exactly
            bounds[:, PE_ABOVE] = np.maximum(bounds[:, PE_ABOVE], _error_logit_of_sum(first[1], second[1]))
            lower = _error_logit_of_sum(first[2], second[2])
            bounds[:, PE_BELOW] = np.minimum(bounds[:, PE_BELOW], np.where(lower < 600, lower, np.inf))
        if last:
            return (bounds,)
        degraded = self._channels(first[1], second[1], variable, False)
        upgraded = self._channels(first[2], second[2], variable, True)
        return _tightened(bounds, degraded, upgraded), degraded, upgraded

    def children(self, first: Nodes, second: Nodes, last: bool) -> tuple[Nodes, Nodes]:
        return self._child(first, second, False, last), self._child(first, second, True, last)
