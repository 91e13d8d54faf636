"""What a constructor gives: an estimate for every subchannel, and from it an order."""

import abc
import dataclasses
import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gpusim.channels import Channel
from gpusim.construction.positions import PositionLaws
from gpusim.support.arrays import BoolArray, FloatArray, IntArray
from gpusim.support.logarithms import log_sum

LN_10 = math.log(10)
_ROUNDING = 16 * np.finfo(float).eps


def walk_tree(
    root: float | FloatArray,
    length: int,
    check_node: Callable[[FloatArray], FloatArray],
    variable_node: Callable[[FloatArray], FloatArray],
) -> FloatArray:
    """The code tree's leaves in index order, given how a node's value becomes its children's."""
    level: FloatArray = np.array(root, dtype=float, ndmin=1)
    while level.size < length:
        level = np.column_stack([check_node(level), variable_node(level)]).ravel()
    return level


def polarization_weight(length: int) -> FloatArray:
    """Sum of 2^(j/4) over the set bits j of each index (He et al., "Beta-expansion", 2017).

    It never contradicts the partial order of subchannels that holds for every channel.
    """
    return walk_tree(0, length, lambda weight: weight * 2**0.25, lambda weight: weight * 2**0.25 + 1)


@dataclass(frozen=True, eq=False)
class Reliability:
    """Estimates for the N subchannels, each array of shape (N,) in index order.

    Args:
        score: larger is more reliable. It must resolve both ends of the range, which `log10_pe` cannot:
            every useless channel's error probability rounds to 1/2.
        log10_pe: log10 of the error probability, given that all earlier bits are right.
        log_llr_mean: ln of the mean LLR, from the Gaussian approximations.
        log10_pe_lower: a lower bound, from constructors whose `log10_pe` is an upper bound.
    """

    score: FloatArray
    log10_pe: FloatArray
    log_llr_mean: FloatArray | None = None
    log10_pe_lower: FloatArray | None = None

    def __post_init__(self) -> None:
        for name in ("score", "log10_pe"):  # negating an unsigned score would wrap around
            object.__setattr__(self, name, np.asarray(getattr(self, name), float))

    @functools.cached_property
    def order(self) -> IntArray:
        """Indices, most reliable first. Scores equal to within rounding go by polarization weight."""
        order = np.argsort(-self.score)
        ranked = np.clip(self.score[order], -1e300, 1e300)
        tied = ranked[:-1] - ranked[1:] <= _ROUNDING * np.abs(ranked[1:])
        places = np.flatnonzero(np.append(tied, False) | np.append(False, tied))
        if places.size:
            run = np.cumsum(np.append(True, ~tied)[places])
            members = order[places]
            weight = polarization_weight(order.size)[members]
            order[places] = members[np.lexsort((-members, -weight, run))]
        return order

    def without(self, excluded: BoolArray) -> "Reliability":
        """With these positions last in the order, whatever their estimates."""
        if not excluded.any():
            return self
        return dataclasses.replace(self, score=np.where(excluded, -np.inf, np.maximum(self.score, -1e299)))

    def best(self, count: int) -> BoolArray:
        """A mask of the `count` most reliable positions."""
        mask = np.zeros(self.score.size, bool)
        mask[self.order[:count]] = True
        return mask

    def undecided(self, count: int) -> int | None:
        """How many indices the two bounds place neither in the best `count` nor outside; None with no bounds."""
        if self.log10_pe_lower is None:
            return None
        upper, lower = (pe[self.score > -np.inf] for pe in (self.log10_pe, self.log10_pe_lower))
        if count >= upper.size:
            return 0
        surely_in = upper < np.partition(lower, count)[count]
        surely_out = lower > np.partition(upper, count - 1)[count - 1]
        return int(np.count_nonzero(~surely_in & ~surely_out))


def log10_sum(log10_terms: FloatArray) -> float:
    """log10 of a sum of probabilities; over the unfrozen positions, that is the SC bound."""
    return log_sum(log10_terms * LN_10) / LN_10


class Constructor(Protocol):
    """Ranks the subchannels of a polar code for a channel."""

    def reliability(self, channel: Channel, length: int) -> Reliability: ...


class UnequalConstructor(abc.ABC):
    """One that is given each position's own law. A design calls `reliability_for` wherever it finds one.

    Any constructor may also set:
        costly: true if the search for the points of `auto` must not call it.
        needs_channel: false if its order is the same on every channel.
        follows_demapper: true to get the laws of max-log demapping where that is used, and not the exact one's.
        fitted(length, count): gives the constructor for a mother code with `count` unfrozen, or refuses it.
    """

    @abc.abstractmethod
    def reliability_for(self, positions: PositionLaws) -> Reliability: ...

    def reliability(self, channel: Channel, length: int) -> Reliability:
        return self.reliability_for(PositionLaws.equal(channel, length))
