"""What a simulation counts. Counts add, so merging and resuming are one operation."""

import itertools
import logging
from dataclasses import dataclass, field

from gpusim.simulation.weights import Weights
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)

_TAIL = 0.025


def _beta_quantile(a: int, b: int, probability: float) -> float:
    from scipy import special  # slow to import, and no frame should wait for it

    return float(special.betaincinv(a, b, probability))


@dataclass(frozen=True)
class Counts:
    """Counts over a number of frames.

    Args:
        frame_errors: frames whose payload was wrong.
        bit_errors: wrong payload bits.
        undetected_errors: frames whose payload was wrong though the CRC passed; with no CRC, all of them.
        frames_by_stage: how many frames ended at each stage of a decoder that has several: at list size 1, 2, 4
            and so on, or after 1, 2, 3 passes.
        seconds: wall time of simulation alone.
        ml_errors: errors in which the decoder's codeword is likelier than the one sent, so that maximum
            likelihood would err too. None where they were not counted.
        weights: from the rare-event estimator, whose frames count by these and not one each.
        origins: digests of the runs that drew the frames.
    """

    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    undetected_errors: int = 0
    frames_by_stage: tuple[int, ...] = ()
    seconds: float = 0.0
    ml_errors: int | None = field(default=None, compare=False, repr=False)
    weights: Weights | None = field(default=None, repr=False)
    origins: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def __add__(self, other: "Counts") -> "Counts":
        filled = [each for each in (self, other) if each.frames]
        if len({each.weights is None for each in filled}) > 1:
            raise InputError("Plain counts and those of estimator=rare do not add.")
        if set(self.origins) & set(other.origins):
            log.warning(
                "These Counts hold the same frames, and their sum counts them twice; use other seeds."
            )
        ml_errors = [each.ml_errors for each in filled]
        weights = [each.weights for each in filled if each.weights]
        return Counts(
            self.frames + other.frames,
            self.frame_errors + other.frame_errors,
            self.bit_errors + other.bit_errors,
            self.undetected_errors + other.undetected_errors,
            tuple(map(sum, itertools.zip_longest(self.frames_by_stage, other.frames_by_stage, fillvalue=0))),
            self.seconds + other.seconds,
            None if None in ml_errors or not filled else sum(filter(None, ml_errors)),
            sum(weights, Weights()) if weights else None,
            self.origins + other.origins,
        )

    def per_frame(self, name: str) -> float:
        """The estimated mean of "frame_errors", "bit_errors", "undetected_errors" or "ml_errors"."""
        return getattr(self.weights or self, name) / max(self.frames, 1)

    @property
    def bler(self) -> float:
        return self.per_frame("frame_errors")

    @property
    def bler_low(self) -> float:
        """The lower end of the 95% interval; for plain counts, Clopper and Pearson's."""
        if self.weights:
            return self.weights.interval(self.frames)[0]
        errors = self.frame_errors
        return _beta_quantile(errors, self.frames - errors + 1, _TAIL) if errors else 0.0

    @property
    def bler_high(self) -> float:
        """The upper end, and all that is known of a point with no errors."""
        if self.weights:
            return self.weights.interval(self.frames)[1]
        right = self.frames - self.frame_errors
        return _beta_quantile(self.frame_errors + 1, right, 1 - _TAIL) if right else 1.0
