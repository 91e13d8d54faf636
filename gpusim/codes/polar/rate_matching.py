"""Any length from a mother code whose length is a power of two."""

from dataclasses import dataclass

import numpy as np

from gpusim.support import checks
from gpusim.support.arrays import BoolArray, IntArray

MODES = ("shorten", "puncture", "repeat")


@dataclass(frozen=True)
class RateMatching:
    """Puncturing leaves out the first positions of x and shortening the last; repetition sends the first again.

    Without bit reversal, these are the patterns of Niu, Chen and Lin (2013) and of Wang and Liu (2014).
    """

    length: int
    mother_length: int
    mode: str
    """"none" where the two lengths are equal."""

    @staticmethod
    def of(length: int, mode: str, mother_length: int | None = None) -> "RateMatching":
        """By default from the nearest power of two on the side that `mode` needs."""
        checks.one_of("code.rate_matching", mode, MODES)
        nearest = 1 << (length.bit_length() - 1 if mode == "repeat" else (length - 1).bit_length())
        mother = mother_length or nearest
        if mother == length:
            return RateMatching(length, mother, "none")
        if (mother < length) != (mode == "repeat"):
            raise checks.InputError(f"code.rate_matching={mode} cannot make {length} bits of {mother}.")
        return RateMatching(length, mother, mode)

    @property
    def sources(self) -> IntArray | None:
        if self.mode == "none":
            return None
        first = self.mother_length - self.length if self.mode == "puncture" else 0
        return (first + np.arange(self.length)) % self.mother_length

    @property
    def known(self) -> BoolArray:
        """The shortened positions, the same in x and in u."""
        return np.arange(self.mother_length) >= (
            self.length if self.mode == "shorten" else self.mother_length
        )

    @property
    def pre_frozen(self) -> BoolArray:
        """The positions of u that must be 0 for shortening, or that puncturing leaves with no capacity."""
        punctured = self.mother_length - self.length if self.mode == "puncture" else 0
        return self.known | (np.arange(self.mother_length) < punctured)
