"""The turbo code on a channel: the same code at every Eb/N0."""

import math
from dataclasses import dataclass

from scipy import special

from gpusim.channels import Channel, channel_at
from gpusim.codes.turbo.code import TurboCode

_GAP_DB = 0.55


@dataclass(frozen=True)
class TurboDesign:
    code: TurboCode
    channel: str

    def channel_at(self, ebn0_db: float) -> Channel:
        return channel_at(self.channel, ebn0_db, self.code.rate)

    def log10_bler_estimate(self, ebn0_db: float) -> float:
        """The dispersion bound, moved by about this code's distance from it. It only places the points."""
        law = self.channel_at(ebn0_db - _GAP_DB)
        deviations = (law.capacity() - self.code.rate) * math.sqrt(
            self.code.length / (law.dispersion() + 1e-12)
        )
        return float(special.log_ndtr(-deviations)) / math.log(10)
