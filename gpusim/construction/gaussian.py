"""Construction by Gaussian approximation (Trifonov, 2012): follow each subchannel's mean LLR."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from gpusim.channels import Channel, equivalent_awgn
from gpusim.construction.phi import Phi
from gpusim.construction.reliability import LN_10, Reliability, walk_tree
from gpusim.support.arrays import FloatArray


def log_means_below(
    roots: FloatArray, levels: int, check_node_log: Callable[[FloatArray], FloatArray]
) -> FloatArray:
    """ln(mean) of the leaves, (roots, 2^levels), from that of their roots."""
    leaves = walk_tree(roots, roots.size << levels, check_node_log, lambda log_mean: log_mean + math.log(2))
    return leaves.reshape(roots.size, -1)


def log10_error_probability(log_mean: FloatArray) -> FloatArray:
    """Q(sqrt(mean / 2))."""
    return special.log_ndtr(-np.exp((log_mean - math.log(2)) / 2)) / LN_10


def gaussian_reliability(
    channel: Channel, length: int, check_node_log: Callable[[FloatArray], FloatArray]
) -> Reliability:
    """Follow ln(mean) down the tree from the AWGN channel of equal capacity."""
    root = np.log([equivalent_awgn(channel).llr_mean])
    (log_mean,) = log_means_below(root, length.bit_length() - 1, check_node_log)
    return Reliability(score=log_mean, log10_pe=log10_error_probability(log_mean), log_llr_mean=log_mean)


@dataclass(frozen=True)
class GaussianApproximation:
    """The constructor that belongs to a function phi."""

    phi: Phi

    def reliability(self, channel: Channel, length: int) -> Reliability:
        return gaussian_reliability(channel, length, self.phi.check_node_log)
