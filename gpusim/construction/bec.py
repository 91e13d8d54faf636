"""Arikan's heuristic: design for the erasure channel of equal capacity. On that channel it is exact."""

import math
from dataclasses import dataclass

import numpy as np

from gpusim.construction.positions import PositionLaws
from gpusim.construction.recursion import check_rule, leaves_below
from gpusim.construction.reliability import LN_10, Reliability, UnequalConstructor, walk_tree
from gpusim.support.arrays import FloatArray


def logit_of_square(logit: FloatArray) -> FloatArray:
    """ln(p^2 / (1 - p^2)) from ln(p / (1 - p))."""
    return 2 * logit - np.logaddexp(0, logit + math.log(2))


def _logit_of_product(worse: FloatArray, better: FloatArray) -> FloatArray:
    """ln(p q / (1 - p q)) from the logits of p and q."""
    return worse - np.logaddexp(0, np.logaddexp(0, worse) - better)


check_logit = check_rule(logit_of_square, _logit_of_product)


def variable_logit(first: FloatArray, second: FloatArray) -> FloatArray:
    flipped = -first
    return -check_logit(flipped, flipped if first is second else -second)


def erasure_logits(capacity_logit: float, length: int) -> FloatArray:
    """ln(I / (1 - I)) of a BEC's subchannels: I^2 at a check node, 1 - (1 - I)^2 at a variable node."""
    return walk_tree(capacity_logit, length, logit_of_square, lambda logit: -logit_of_square(-logit))


@dataclass(frozen=True)
class Bec(UnequalConstructor):
    def reliability_for(self, positions: PositionLaws) -> Reliability:
        roots = np.array([[law.capacity_logit() for law in positions.laws]])
        (logits,) = leaves_below(roots, positions.pairings, check_logit, variable_logit)
        # An erased bit is guessed right half of the time.
        return Reliability(score=logits, log10_pe=-(np.logaddexp(0, logits) + math.log(2)) / LN_10)
