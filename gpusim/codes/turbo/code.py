"""The turbo code of LTE (3GPP TS 36.212, section 5.1.3.2): rate 1/3, terminated, with no rate matching."""

import bisect
from dataclasses import dataclass

import numpy as np

from gpusim.channels.stage import Stage
from gpusim.codes.code import Shape
from gpusim.codes.crc import parse_crc
from gpusim.codes.mapping import triangular_interleaver
from gpusim.codes.turbo.qpp import BLOCK_SIZES, COEFFICIENTS
from gpusim.codes.turbo.trellis import TAIL, constituent
from gpusim.kernels.philox import Key, random_bits
from gpusim.kernels.words import Words, joined, pack
from gpusim.support import checks
from gpusim.support.arrays import BitArray, FloatArray, IntArray
from gpusim.support.checks import InputError


def block_size_within(length: object) -> int:
    """The standard's largest block size that is at most a third of `length`."""
    bits = checks.whole_number(
        "with code=turbo, code.length", length, 3 * BLOCK_SIZES[0], 3 * BLOCK_SIZES[-1] + 4 * TAIL
    )
    return BLOCK_SIZES[bisect.bisect_right(BLOCK_SIZES, bits // 3) - 1]


def stream_pitch(info_bits: int) -> int:
    """A frame is three streams of this many places: the systematic bits with both encoders' tail inputs, then
    each encoder's parity. Places left over are not sent. The order changes nothing on a memoryless channel.
    """
    return -(-(info_bits + 2 * TAIL) // 32) * 32


@dataclass(frozen=True)
class TurboCode:
    """The LTE turbo code, with its Log-MAP decoder's number of iterations.

    Args:
        info_bits: one of the standard's 188 block sizes, from 40 to 6144.
    """

    info_bits: int
    iterations: int = 8
    fingerprint = ""

    def __post_init__(self) -> None:
        size = checks.whole_number(
            "with code=turbo, code.info_bits", self.info_bits, BLOCK_SIZES[0], BLOCK_SIZES[-1]
        )
        if size not in COEFFICIENTS:
            above = bisect.bisect(BLOCK_SIZES, size)
            nearest = f"{BLOCK_SIZES[above - 1]} and {BLOCK_SIZES[above]}"
            raise InputError(f"code.info_bits={size} is not a block size of LTE; the nearest are {nearest}.")
        object.__setattr__(self, "info_bits", size)
        object.__setattr__(self, "iterations", checks.whole_number("code.iterations", self.iterations, 1, 64))

    @property
    def length(self) -> int:
        return 3 * self.info_bits + 4 * TAIL

    @property
    def rate(self) -> float:
        return self.info_bits / self.length

    @property
    def interleaver(self) -> IntArray:
        """The second encoder's input i is payload bit interleaver[i]."""
        f1, f2 = COEFFICIENTS[self.info_bits]
        index = np.arange(self.info_bits, dtype=np.int64)
        return (f1 * index + f2 * index**2) % self.info_bits

    @property
    def shape(self) -> Shape:
        return Shape("turbo", self.length, 3 * stream_pitch(self.info_bits), parse_crc(None), systematic=True)

    @property
    def described(self) -> dict[str, object]:
        own = {"code": "turbo", "constructor": "qpp", "options": f"{self.iterations} iterations"}
        return {**own, "length": self.length, "info_bits": self.info_bits, "crc": "none"}

    @property
    def table(self) -> Words:
        """For code.hpp."""
        size, pitch = self.info_bits, stream_pitch(self.info_bits)
        return joined([size, self.iterations, pitch], self.interleaver, pack(np.arange(pitch) < size))

    def sources_for(self, stage: Stage) -> IntArray | None:
        """The place in the streams of each bit sent, where this channel needs them interleaved."""
        if not stage.needs_interleaver:
            return None
        filled = self.info_bits + TAIL * np.array([2, 1, 1])
        places = np.flatnonzero(np.arange(stream_pitch(self.info_bits)) < filled[:, None])
        return places[triangular_interleaver(self.length)]

    def streams(self, payload: BitArray) -> BitArray:
        """Frames (frames, 3 pitch), laid out as `stream_pitch` describes."""
        (tail, parity), (other_tail, other_parity) = map(constituent, (payload, payload[:, self.interleaver]))
        streams, pitch = (
            (np.hstack([payload, tail, other_tail]), parity, other_parity),
            stream_pitch(self.info_bits),
        )
        return np.hstack([np.pad(stream, ((0, 0), (0, pitch - stream.shape[1]))) for stream in streams])

    def send(self, stage: Stage, key: Key, frames: IntArray) -> tuple[BitArray, FloatArray]:
        """The LLRs lie as the streams do."""
        payload, sources = random_bits(key, frames, self.info_bits), self.sources_for(stage)
        bits, sent = self.streams(payload), slice(None) if sources is None else sources
        llr = np.zeros(bits.shape, np.float32)
        llr[:, sent] = stage.llrs(key, frames, bits[:, sent])
        return payload, llr
