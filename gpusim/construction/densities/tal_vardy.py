"""Upper and lower bounds on every subchannel's error probability (Tal and Vardy, 2013).

Beside its degraded and its upgraded channel, a node carries four bounds, each as ln((1 - e) / e) of a number e:
2 Pe from above and from below, the Bhattacharyya parameter Z from above, and Z^2 from below. The last three
follow the erasure channel's recursion, so they remain bounds in subtrees whose channels are not followed.
"""

import ctypes
import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from gpusim.channels import Channel
from gpusim.construction.bec import logit_of_square
from gpusim.construction.cache import cached
from gpusim.construction.densities import mixtures, tree
from gpusim.construction.densities.tree import Nodes
from gpusim.construction.positions import PositionLaws
from gpusim.construction.reliability import LN_10, Reliability
from gpusim.support import checks
from gpusim.support.arrays import BoolArray, FloatArray
from gpusim.support.checks import InputError

MIN_MU, MAX_MU = 4, 2048
PERFECT = 1e-30
"""A subtree is settled if every leaf's Z is below this, ..."""
USELESS = 1e-4
"""... or every leaf's 1 - Z^2 is below this."""

PE_ABOVE, Z_ABOVE, PE_BELOW, Z_SQUARED_BELOW = range(4)
_ROUNDING = 1e-12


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


def _child_bounds(bounds: FloatArray, variable: bool) -> FloatArray:
    child = -logit_of_square(-bounds) if variable else logit_of_square(bounds)
    child[..., PE_ABOVE] = np.maximum((bounds if variable else child)[..., PE_ABOVE], child[..., Z_ABOVE])
    return child


def _tightened(bounds: FloatArray, degraded: FloatArray, upgraded: FloatArray) -> FloatArray:
    bounds[:, Z_ABOVE] = np.maximum(bounds[:, Z_ABOVE], _bhattacharyya_logit(degraded))
    z_squared = -logit_of_square(-_bhattacharyya_logit(upgraded))
    resolved = z_squared < 600  # beyond, Z may have underflowed
    bounds[resolved, Z_SQUARED_BELOW] = np.minimum(bounds[:, Z_SQUARED_BELOW], z_squared)[resolved]
    return bounds


class _Bounding:
    """Nodes are (bounds, degraded, upgraded)."""

    name = "Tal-Vardy"

    def __init__(self, library: ctypes.CDLL | None) -> None:
        self._library = library

    def _channels(self, batch: FloatArray, variable: bool, upgrade: bool) -> FloatArray:
        if self._library is None:
            return mixtures.children(batch, variable, upgrade)
        children = np.zeros_like(batch)
        count, _, pairs = batch.shape
        self._library.children(tree.address(batch), count, pairs, variable, upgrade, tree.address(children))
        return children

    def settled(self, nodes: Nodes, levels: int) -> BoolArray:
        margin = levels * math.log(2)  # either number at most doubles at each level
        perfect = nodes[0][:, Z_ABOVE] > margin - math.log(PERFECT)
        return perfect | (nodes[0][:, Z_SQUARED_BELOW] < math.log(USELESS) - margin)

    def leaves(self, nodes: Nodes, levels: int) -> FloatArray:
        bounds = nodes[0][:, None]
        for _ in range(levels):
            bounds = np.stack([_child_bounds(bounds, False), _child_bounds(bounds, True)], 2).reshape(
                len(bounds), -1, 4
            )
        # 1 - 2 Pe is at most sqrt(1 - Z^2).
        below = bounds[..., Z_SQUARED_BELOW]
        log_margin = special.log_expit(below) / 2
        from_z = log_margin + np.log1p(np.exp(log_margin)) - special.log_expit(-below)
        return np.stack([bounds[..., PE_ABOVE], np.minimum(bounds[..., PE_BELOW], from_z)], axis=-1)

    def _child(self, nodes: Nodes, variable: bool, last: bool) -> Nodes:
        parent, degraded, upgraded = nodes
        bounds = _child_bounds(parent, variable)
        if variable:  # a check child's error probability follows from its parent's exactly
            bounds[:, PE_ABOVE] = np.maximum(bounds[:, PE_ABOVE], _error_logit(degraded, True))
            lower = _error_logit(upgraded, True)
            bounds[:, PE_BELOW] = np.minimum(bounds[:, PE_BELOW], np.where(lower < 600, lower, np.inf))
        if last:
            return (bounds,)
        degraded, upgraded = (
            self._channels(degraded, variable, False),
            self._channels(upgraded, variable, True),
        )
        return _tightened(bounds, degraded, upgraded), degraded, upgraded

    def children(self, nodes: Nodes, last: bool) -> tuple[Nodes, Nodes]:
        return self._child(nodes, False, last), self._child(nodes, True, last)


def _from_root(bounds: FloatArray, degraded: FloatArray, upgraded: FloatArray, length: int) -> Reliability:
    method = _Bounding(tree.compiled("tal_vardy.cpp"))
    above, below = tree.walk(method, (bounds[None], degraded, upgraded), length, outputs=2).T
    upper, lower = ((special.log_expit(-logit) - math.log(2)) / LN_10 for logit in (above, below))
    return Reliability(
        score=above.copy(), log10_pe=upper * (1 - _ROUNDING), log10_pe_lower=lower * (1 + _ROUNDING)
    )


def bound_mixture(weights: FloatArray, crossovers: FloatArray, length: int, mu: int) -> Reliability:
    """Bounds for a discrete channel: binary symmetric ones of these crossovers, with these probabilities."""
    channel = np.array([weights, crossovers], float)[:, np.argsort(-np.asarray(crossovers))]
    error, z = _error_logit(channel[None], False)[0], _bhattacharyya_logit(channel[None])
    bounds = np.array([error, z[0], error, -logit_of_square(-z)[0]])
    degraded, upgraded = (mixtures.merged([channel], upgrade, mu // 2) for upgrade in (False, True))
    return _from_root(bounds, degraded, upgraded, length)


def _quantised(channel: Channel, pairs: int) -> tuple[FloatArray, FloatArray]:
    """A degraded and an upgraded version, from eight times as many intervals of |L|."""
    scale = min(2.0, math.sqrt(channel.llr_mean))
    edges = np.append(scale * np.sinh(np.linspace(0, math.asinh(300 / scale), 8 * max(pairs, 32))), np.inf)
    wrong = -np.diff(channel.probability_below(-edges))
    below, above = channel.probability_below(edges), channel.probability_above(edges)
    weight = wrong + np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))
    degraded = np.array([weight, wrong])[:, weight > 0]
    degraded[1] /= degraded[0]
    upgraded = np.array([mixtures.split_to(special.expit(-edges), weight, wrong), special.expit(-edges)])
    return mixtures.merged([degraded], False, pairs), mixtures.merged(
        [upgraded[:, upgraded[0] > 0]], True, pairs
    )


@dataclass(frozen=True)
class TalVardy:
    """`mu` is the most outputs that a channel keeps."""

    mu: int = 256
    costly: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "mu", checks.whole_number("constructor.mu", self.mu, MIN_MU, MAX_MU))
        if self.mu % 2:
            raise InputError(
                f"constructor.mu={self.mu} must be even, as outputs come in pairs; try {self.mu + 1}."
            )

    def compute(self, channel: Channel, length: int) -> Reliability:
        log_bad = np.array([channel.log_error_probability() + math.log(2), channel.log_bhattacharyya()])
        log_bad = np.append(log_bad, log_bad * [1, 2])
        return _from_root(np.log(-np.expm1(log_bad)) - log_bad, *_quantised(channel, self.mu // 2), length)

    def reliability(self, channel: Channel, length: int) -> Reliability:
        return cached(self, PositionLaws.equal(channel, length), lambda: self.compute(channel, length))
