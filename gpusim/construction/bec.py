"""Arikan's heuristic: design for the erasure channel of equal capacity."""

import math
from dataclasses import dataclass

import numpy as np

from gpusim.channels import Channel
from gpusim.construction.reliability import LN_10, Reliability, walk_tree
from gpusim.support.arrays import FloatArray


def logit_of_square(logit: FloatArray) -> FloatArray:
    """ln(p^2 / (1 - p^2)) from ln(p / (1 - p))."""
    return 2 * logit - np.logaddexp(0, logit + math.log(2))


def erasure_logits(capacity_logit: float, length: int) -> FloatArray:
    """ln(I / (1 - I)) of a BEC's subchannels: I^2 at a check node, 1 - (1 - I)^2 at a variable node."""
    return walk_tree(capacity_logit, length, logit_of_square, lambda logit: -logit_of_square(-logit))


@dataclass(frozen=True)
class Bec:
    def reliability(self, channel: Channel, length: int) -> Reliability:
        logits = erasure_logits(channel.capacity_logit(), length)
        # An erased bit is guessed right half of the time.
        return Reliability(score=logits, log10_pe=-(np.logaddexp(0, logits) + math.log(2)) / LN_10)
