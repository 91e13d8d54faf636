"""Construction by Gaussian approximation (Trifonov, 2012): follow each subchannel's mean LLR."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gpusim.channels.awgn import awgn_of_capacity, equivalent_awgn
from gpusim.channels.channel import Channel, Law
from gpusim.channels.repeats import Repeated
from gpusim.construction.phi import Phi
from gpusim.construction.positions import Pairing, PositionLaws
from gpusim.construction.recursion import Rule, check_rule, leaves_below
from gpusim.construction.reliability import LN_10, Reliability, UnequalConstructor, walk_tree
from gpusim.support.arrays import FloatArray
from gpusim.support.logarithms import log_q


def log_means_below(
    roots: FloatArray, levels: int, check_node_log: Callable[[FloatArray], FloatArray]
) -> FloatArray:
    """ln(mean) of the leaves, (roots, 2^levels), from that of their roots."""
    leaves = walk_tree(roots, roots.size << levels, check_node_log, lambda log_mean: log_mean + math.log(2))
    return leaves.reshape(roots.size, -1)


def log10_error_probability(log_mean: FloatArray) -> FloatArray:
    """Q(sqrt(mean / 2))."""
    return log_q(np.exp((log_mean - math.log(2)) / 2)) / LN_10


@functools.lru_cache(32)
def _equivalent_mean(law: Law) -> float:
    """The mean LLR of the AWGN channel of equal capacity. Those of a repeated bit's copies add."""
    if isinstance(law, Channel):
        return equivalent_awgn(law).llr_mean
    if isinstance(law, Repeated):
        return sum(_equivalent_mean(part) * copies for part, copies in law.parts)
    logit = law.capacity_logit()
    return awgn_of_capacity(max(logit, -200)).llr_mean if math.isfinite(logit) else math.exp(logit)


def _log_of_sum(first: FloatArray, second: FloatArray) -> FloatArray:
    return first + math.log(2) if first is second else np.logaddexp(first, second)


def unequal_log_means(roots: FloatArray, pairings: Sequence[Pairing], check: Rule) -> FloatArray:
    """ln(mean) of the leaves, (roots, leaves), from that of their roots' inputs, (roots, kinds)."""
    return leaves_below(roots, pairings, check, _log_of_sum)


def phi_rule(phi: Phi) -> Rule:
    return check_rule(phi.check_node_log, phi.unequal_check_node_log)


def gaussian_reliability(positions: PositionLaws, check: Rule) -> Reliability:
    """Follow ln(mean) down the tree from the AWGN channels of equal capacity."""
    with np.errstate(divide="ignore"):
        roots = np.log([[_equivalent_mean(law) for law in positions.laws]])
    (log_mean,) = unequal_log_means(roots, positions.pairings, check)
    return Reliability(score=log_mean, log10_pe=log10_error_probability(log_mean), log_llr_mean=log_mean)


@dataclass(frozen=True)
class GaussianApproximation(UnequalConstructor):
    """The constructor that belongs to a function phi."""

    phi: Phi

    def reliability_for(self, positions: PositionLaws) -> Reliability:
        return gaussian_reliability(positions, phi_rule(self.phi))
