"""The sums that a rare-event run keeps, and when they can be trusted."""

import math
from dataclasses import dataclass

from gpusim.backends.report import Outcome

LEAST_EFFECTIVE_ERRORS = 50
LARGEST_SOUND_SHARE = 0.05
_DEVIATIONS = 1.96
_UNSOUND_FACTOR = 10


@dataclass(frozen=True)
class Weights:
    """Sums over the wrong frames of their weight w, the true density of their noise over the one drawn from.

    Args:
        frame_errors: of w.
        squares: of w squared.
        largest: the largest w.
        bit_errors: of w times the frame's wrong bits.
        undetected_errors: of w, where the CRC passed.
        ml_errors: of w, where the decoder's codeword is likelier than the one sent.
    """

    frame_errors: float = 0.0
    squares: float = 0.0
    largest: float = 0.0
    bit_errors: float = 0.0
    undetected_errors: float = 0.0
    ml_errors: float = 0.0

    def __add__(self, other: "Weights") -> "Weights":
        sums = {name: value + getattr(other, name) for name, value in vars(self).items()}
        return Weights(**sums | {"largest": max(self.largest, other.largest)})

    @property
    def effective_errors(self) -> float:
        """The effective sample size: how many errors of equal weight would be as precise."""
        return self.frame_errors**2 / self.squares if self.squares else 0.0

    @property
    def largest_share(self) -> float:
        return self.largest / self.frame_errors if self.frame_errors else 1.0

    @property
    def sound(self) -> bool:
        """Whether enough frames share the estimate for its variance to mean something."""
        return self.effective_errors >= LEAST_EFFECTIVE_ERRORS and self.largest_share <= LARGEST_SOUND_SHARE

    def interval(self, frames: int) -> tuple[float, float]:
        """At 95%, normal in the logarithm. An unsound estimate gets at least a factor of ten either way."""
        if not self.squares:
            return 0.0, 1.0
        factor = math.exp(_DEVIATIONS * math.sqrt(max(1 / self.effective_errors - 1 / frames, 0)))
        factor = factor if self.sound else max(factor, _UNSOUND_FACTOR)
        estimate = self.frame_errors / frames
        return min(estimate / factor, 1.0), min(estimate * factor, 1.0)


def weights_of(wrong: Outcome) -> Weights:
    """Of the wrong frames' records."""
    weight = wrong["weight"]
    shares = (
        weight,
        weight**2,
        weight * wrong["bit_errors"],
        weight[~wrong["crc_failed"]],
        weight[wrong["likelier"]],
    )
    errors, squares, *others = (float(each.sum()) for each in shares)
    return Weights(errors, squares, float(weight.max(initial=0)), *others)
