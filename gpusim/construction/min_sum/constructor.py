"""constructor=min_sum_de: the code that suits the min-sum decoder."""

from dataclasses import dataclass
from typing import ClassVar

from gpusim.channels.atoms import SHORTENED
from gpusim.construction.cache import cached
from gpusim.construction.min_sum.evolution import BINS, bounded, checked_bins
from gpusim.construction.positions import PositionLaws
from gpusim.construction.reliability import LN_10, Reliability, UnequalConstructor


@dataclass(frozen=True)
class MinSumEvolution(UnequalConstructor):
    """`bins` is the number of steps to each side of 0, near the leaves."""

    bins: int = BINS
    costly: ClassVar[bool] = True
    follows_demapper: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "bins", checked_bins("constructor.bins", self.bins))

    def compute(self, positions: PositionLaws) -> Reliability:
        laws = [None if law == SHORTENED else (law,) for law in positions.laws]
        scores, log_bounds = bounded(laws, positions.kinds, bins=self.bins)
        return Reliability(score=scores, log10_pe=log_bounds / LN_10)

    def reliability_for(self, positions: PositionLaws) -> Reliability:
        return cached(self, positions, lambda: self.compute(positions))
