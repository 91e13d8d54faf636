"""Construction by Gaussian approximation (Trifonov, 2012): follow each subchannel's mean LLR."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from gpusim.arrays import FloatArray
from gpusim.channels import Channel, equivalent_awgn
from gpusim.construction.phi import Phi
from gpusim.construction.reliability import LN_10, Reliability, walk_tree


def gaussian_reliability(
    channel: Channel, length: int, check_node_log: Callable[[FloatArray], FloatArray]
) -> Reliability:
    """Follow ln(mean) down the tree from the AWGN channel of equal capacity."""
    root = math.log(equivalent_awgn(channel).llr_mean)
    log_mean = walk_tree(root, length, check_node_log, lambda log_mean: log_mean + math.log(2))
    log10_pe = special.log_ndtr(-np.exp((log_mean - math.log(2)) / 2)) / LN_10  # Q(sqrt(mean / 2))
    return Reliability(score=log_mean, log10_pe=log10_pe, log_llr_mean=log_mean)


@dataclass(frozen=True)
class GaussianApproximation:
    """The constructor that belongs to a function phi."""

    phi: Phi

    def reliability(self, channel: Channel, length: int) -> Reliability:
        return gaussian_reliability(channel, length, self.phi.check_node_log)
