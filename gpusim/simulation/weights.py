"""The sums that a rare-event run keeps, and when they can be trusted."""

import math
from dataclasses import dataclass

from gpusim.backends.report import Outcome

LEAST_EFFECTIVE_ERRORS = 100
LARGEST_SOUND_SHARE = 0.05
_DEVIATIONS = 1.96
_UNSOUND_FACTOR = 10
_UNSEEN_EVENTS = 3  # a mean at which none is seen one time in twenty
_LOOSEST = 12
"""docs/rare-events.md has the measurements behind this."""
_LARGEST = ("largest", "slip_weight", "looseness")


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
        slips: what `frame_errors` would gain if the wrong words of a decoder's first pass passed the CRC as
            random ones do. Such frames are few and heavy, so a run may have seen none.
        slip_weight: the weight of one.
        looseness: by how many powers of ten the bound on the shifted words exceeds SC's errors, on average. The
            weights spread as widely, and the heaviest may never be drawn.
    """

    frame_errors: float = 0.0
    squares: float = 0.0
    largest: float = 0.0
    bit_errors: float = 0.0
    undetected_errors: float = 0.0
    ml_errors: float = 0.0
    slips: float = 0.0
    slip_weight: float = 0.0
    looseness: float = 0.0

    def __add__(self, other: "Weights") -> "Weights":
        pairs = {name: (value, getattr(other, name)) for name, value in vars(self).items()}
        return Weights(**{name: max(pair) if name in _LARGEST else sum(pair) for name, pair in pairs.items()})

    def repeated(self, times: int) -> "Weights":
        return Weights(
            **{name: value * (1 if name in _LARGEST else times) for name, value in vars(self).items()}
        )

    @property
    def effective_errors(self) -> float:
        """The effective sample size: how many errors of equal weight would be as precise."""
        return self.frame_errors**2 / self.squares if self.squares else 0.0

    @property
    def largest_share(self) -> float:
        return self.largest / self.frame_errors if self.frame_errors else 1.0

    @property
    def _unseen(self) -> float:
        return min(self.slips, _UNSEEN_EVENTS * self.slip_weight)

    @property
    def beyond_reach(self) -> bool:
        """Unless there are frames enough for plain counting, the unshifted ones cannot make up for loose shifts."""
        return self.looseness > _LOOSEST and self.frame_errors < LEAST_EFFECTIVE_ERRORS

    @property
    def sound(self) -> bool:
        """Whether enough frames share the estimate for its variance to mean something."""
        shared = self.effective_errors >= LEAST_EFFECTIVE_ERRORS and self.largest_share <= LARGEST_SOUND_SHARE
        return shared and self._unseen <= self.frame_errors / 2 and not self.beyond_reach

    def interval(self, frames: int) -> tuple[float, float]:
        """At 95%, normal in the logarithm. An unsound estimate gets at least a factor of ten either way.

        What a run has not seen can only add, so the upper end allows for two more of its largest weight.
        """
        if not self.squares:
            return 0.0, 1.0
        factor = math.exp(_DEVIATIONS * math.sqrt(max(1 / self.effective_errors - 1 / frames, 0)))
        factor = factor if self.sound else max(factor, _UNSOUND_FACTOR)
        high = self.frame_errors * factor + max(2 * self.largest, self._unseen)
        return min(self.frame_errors / factor / frames, 1.0), min(high / frames, 1.0)


NOTHING = Weights()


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
