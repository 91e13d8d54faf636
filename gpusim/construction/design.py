"""From a constructor and a code's dimensions to the code at each Eb/N0."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpusim.channels import CHANNELS, Channel, channel_at
from gpusim.codes.crc import Crc
from gpusim.codes.polar import PolarCode, check_length, check_payload
from gpusim.construction.exact_phi import EXACT
from gpusim.construction.gaussian import GaussianApproximation
from gpusim.construction.reliability import Constructor, Reliability, log10_sum
from gpusim.support import checks
from gpusim.support.checks import InputError


class Designed(NamedTuple):
    code: PolarCode
    sc_bound: float
    """At the operating Eb/N0, by the constructor's own estimates."""
    sc_bound_lower: float | None
    """From a constructor that bounds it on both sides."""
    reliability: Reliability
    channel: Channel
    """The one designed for, to which `reliability` belongs."""

    @property
    def verdict(self) -> str:
        if self.sc_bound_lower is None:
            return f"the SC bound is {self.sc_bound:.3e}"
        undecided = self.reliability.undecided(int(self.code.unfrozen.sum()))
        bounds = f"the SC bound lies between {self.sc_bound_lower:.3e} and {self.sc_bound:.3e}"
        return f"{bounds}; the bounds leave {undecided} of {self.code.length} indices undecided"


@dataclass(frozen=True, eq=False)
class PolarDesign:
    """A family of codes: a new one at each Eb/N0, or with `design_ebn0_db` the same one at all."""

    constructor: Constructor
    length: int
    info_bits: int
    crc: Crc
    channel: str
    design_ebn0_db: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "length", check_length(self.length))
        object.__setattr__(self, "info_bits", check_payload(self.info_bits, self.length, self.crc))
        checks.one_of("channel", self.channel, CHANNELS)
        if fitted := getattr(self.constructor, "fitted", None):
            object.__setattr__(self, "constructor", fitted(self.length, self.info_bits + self.crc.width))
        if self.design_ebn0_db is not None:
            fixed = checks.decibels("constructor.design_ebn0_db", self.design_ebn0_db)
            object.__setattr__(self, "design_ebn0_db", fixed)

    def channel_at(self, ebn0_db: float) -> Channel:
        return channel_at(self.channel, ebn0_db, self.info_bits / self.length)

    def reliability(self, ebn0_db: float, constructor: Constructor | None = None) -> Reliability:
        result = (constructor or self.constructor).reliability(self.channel_at(ebn0_db), self.length)
        if not isinstance(result, Reliability) or {result.score.shape, result.log10_pe.shape} != {
            (self.length,)
        }:
            raise InputError(f"The constructor must return a Reliability of {self.length} subchannels.")
        if np.isnan(result.score).any() or np.isnan(result.log10_pe).any():
            raise InputError(f"The constructor gave NaN for some subchannels at ebn0_db={ebn0_db}.")
        return result

    def code_from(self, reliability: Reliability) -> PolarCode:
        return PolarCode(reliability.best(self.info_bits + self.crc.width), self.crc)

    @functools.cached_property
    def _fixed(self) -> Reliability | None:
        return None if self.design_ebn0_db is None else self.reliability(self.design_ebn0_db)

    def at(self, ebn0_db: float) -> Designed:
        operating = self.reliability(ebn0_db)
        ranking = self._fixed or operating
        code = self.code_from(ranking)
        channel = self.channel_at(ebn0_db if self.design_ebn0_db is None else self.design_ebn0_db)
        estimates = operating.log10_pe, operating.log10_pe_lower
        upper, lower = (
            None if pe is None else min(1.0, 10 ** log10_sum(pe[code.unfrozen])) for pe in estimates
        )
        return Designed(code, upper or 0.0, lower, ranking, channel)

    def log10_bler_estimate(self, ebn0_db: float) -> float:
        """The SC bound; from the exact GA where the constructor is too costly to be asked many times."""
        costly = getattr(self.constructor, "costly", False)
        reliability = self.reliability(ebn0_db, GaussianApproximation(EXACT) if costly else None)
        return log10_sum(reliability.log10_pe[self.code_from(self._fixed or reliability).unfrozen])
