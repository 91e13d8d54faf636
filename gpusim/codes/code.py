"""What the chain asks of a code."""

from typing import NamedTuple, Protocol

import numpy as np

from gpusim.channels.stage import Stage
from gpusim.codes.crc import Crc
from gpusim.kernels.philox import Key
from gpusim.support.arrays import BitArray, FloatArray, IntArray

LLR_LIMIT = 2.0**64
"""Decoders read a larger LLR, an infinite one too, as this: sums of 2^20 of them stay finite in float32."""


class Shape(NamedTuple):
    """All that decides whether a decoder can take a code. It is known before the code is constructed."""

    family: str
    """A decoder serves one family."""
    length: int
    """The bits sent."""
    mother_length: int
    """The positions that the decoder sees."""
    crc: Crc
    mapped: bool = False
    """Whether the bits sent are other than the codeword's in their order."""
    pre_transformed: bool = False
    systematic: bool = False


class Code(Protocol):
    @property
    def length(self) -> int: ...

    @property
    def info_bits(self) -> int: ...

    @property
    def rate(self) -> float: ...

    @property
    def shape(self) -> Shape: ...

    @property
    def fingerprint(self) -> str:
        """A digest of all that defines the code and that `described` leaves out."""

    @property
    def described(self) -> dict[str, object]:
        """As a curve's settings."""

    def send(self, stage: Stage, key: Key, frames: IntArray) -> tuple[BitArray, FloatArray]:
        """The oracle: the payloads of these frames, and their LLRs at the receiver."""


class Link(NamedTuple):
    """All that decides what reaches the decoder, given a frame's index."""

    code: Code
    stage: Stage
    key: Key

    def send(self, frames: range | IntArray) -> tuple[BitArray, FloatArray]:
        return self.code.send(self.stage, self.key, np.array(frames, np.uint64))
