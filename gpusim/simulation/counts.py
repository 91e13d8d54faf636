"""What a simulation counts. Counts add, so merging and resuming are one operation."""

import itertools
from dataclasses import dataclass

from scipy import special

_TAIL = 0.025


@dataclass(frozen=True)
class Counts:
    """Counts over a number of frames.

    Args:
        frame_errors: frames whose payload was wrong.
        bit_errors: wrong payload bits.
        undetected_errors: frames whose payload was wrong though the CRC passed; with no CRC, all of them.
        frames_by_stage: for the adaptive decoder, how many frames ended at list size 1, 2, 4 and so on.
        seconds: wall time of simulation alone.
    """

    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    undetected_errors: int = 0
    frames_by_stage: tuple[int, ...] = ()
    seconds: float = 0.0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.frames + other.frames,
            self.frame_errors + other.frame_errors,
            self.bit_errors + other.bit_errors,
            self.undetected_errors + other.undetected_errors,
            tuple(map(sum, itertools.zip_longest(self.frames_by_stage, other.frames_by_stage, fillvalue=0))),
            self.seconds + other.seconds,
        )

    @property
    def bler(self) -> float:
        return self.frame_errors / max(self.frames, 1)

    @property
    def bler_low(self) -> float:
        """The lower end of the 95% Clopper-Pearson interval."""
        errors = self.frame_errors
        return float(special.betaincinv(errors, self.frames - errors + 1, _TAIL)) if errors else 0.0

    @property
    def bler_high(self) -> float:
        """The upper end, and all that is known of a point with no errors."""
        right = self.frames - self.frame_errors
        return float(special.betaincinv(self.frame_errors + 1, right, 1 - _TAIL)) if right else 1.0
