"""A ready code on a channel: the same code at every point."""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np

from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.codes.code import Code, Shape
from gpusim.codes.polar.code import PolarCode
from gpusim.codes.polar.family import PolarFamily
from gpusim.construction.designed import Designed
from gpusim.construction.estimates import (
    has_sc_bound,
    log10_bler_near_capacity,
    standard_estimates,
    with_outage,
)
from gpusim.construction.positions import Placement, PositionLaws
from gpusim.construction.reliability import Reliability, log10_sum


@dataclass(frozen=True)
class FixedDesign:
    code: Code
    medium: Medium
    source = ""

    @property
    def shape(self) -> Shape:
        return self.code.shape

    @property
    def info_bits(self) -> int:
        return self.code.info_bits

    @property
    def described(self) -> dict[str, object]:
        return {"constructor": "given", "options": "", **self.code.described}

    @property
    def digest(self) -> str:
        """A standard's code is known by its settings."""
        return self.code.fingerprint if isinstance(self.code, PolarCode) else ""

    def on(self, medium: Medium) -> "FixedDesign":
        return FixedDesign(self.code, medium)

    @functools.cached_property
    def _placements(self) -> list[Placement]:
        assert isinstance(self.code, PolarFamily)
        exact = dataclasses.replace(self.medium, demapper="exact")
        return [Placement.of(self.code, exact, block) for block in range(len(self.code.blocks))]

    def _estimated(self, code: PolarFamily, level: Level) -> tuple[float, PositionLaws, Reliability]:
        """log10 of the SC bound, and the first block's laws and estimates."""
        laws = [placement.laws_at(level, code.rate) for placement in self._placements]
        estimates = [standard_estimates(each) for each in laws]
        terms = [each.log10_pe[block.unfrozen] for each, block in zip(estimates, code.blocks, strict=True)]
        return log10_sum(np.concatenate(terms)), laws[0], estimates[0]

    def at(self, level: Level) -> Designed:
        code = self.code
        if not isinstance(code, PolarFamily):
            return Designed(code)
        log10_bound, laws, estimates = self._estimated(code, level)
        bound = min(1.0, 10**log10_bound) if has_sc_bound(self.medium) else None
        if not isinstance(code, PolarCode):
            return Designed(code, bound)
        order = estimates.without(code.matching.pre_frozen).order
        rank = np.argsort(order[np.argsort(~code.unfrozen[order], kind="stable")])
        return Designed(
            code, bound, None, dataclasses.replace(estimates, score=-1.0 * rank), laws.mean_channel
        )

    def log10_bler_estimate(self, level: Level) -> float:
        point = self.medium, level, self.code.length, self.code.rate
        if isinstance(self.code, PolarFamily):
            return with_outage(self._estimated(self.code, level)[0], *point)
        return with_outage(log10_bler_near_capacity(*point), *point)
