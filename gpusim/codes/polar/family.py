"""What all codes made of polar blocks share: a frame is one or two blocks, and a map to the bits sent."""

import abc
import functools
from collections.abc import Sequence

import numpy as np

from gpusim.channels.stage import Stage
from gpusim.codes.code import LLR_LIMIT, Shape
from gpusim.codes.crc import Crc
from gpusim.codes.mapping import NO_SOURCE, triangular_interleaver
from gpusim.codes.polar.block import Block
from gpusim.kernels.philox import Key, random_bits
from gpusim.support.arrays import BitArray, BoolArray, FloatArray, IntArray

PAYLOAD_BITS_TO_A_DRAW = 128


class PolarFamily(abc.ABC):
    """`sources` gives each bit sent as a position of the blocks' codewords, end to end; None is all, in order."""

    takes_interleaver = True
    """False for a code whose standard fixes the order of its bits."""

    def __init__(self, blocks: Sequence[Block], sources: IntArray | None) -> None:
        self.blocks, self.sources = tuple(blocks), sources
        self.length: int = blocks[0].length if sources is None else sources.size
        self.info_bits: int = sum(block.info_bits for block in blocks)
        self.crc: Crc = blocks[0].crc
        self.unfrozen: BoolArray = blocks[-1].unfrozen
        self.unfrozen.flags.writeable = False

    @property
    @abc.abstractmethod
    def fingerprint(self) -> str:
        """A digest of all that defines the code."""

    @property
    @abc.abstractmethod
    def described(self) -> dict[str, object]: ...

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PolarFamily) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @property
    def rate(self) -> float:
        """Payload bits per bit sent."""
        return self.info_bits / self.length

    @functools.cached_property
    def shape(self) -> Shape:
        block = self.blocks[0]
        features = self.sources is not None, bool(block.pre_transform), block.systematic
        return Shape("polar", self.length, block.length, self.crc, *features)

    def interleaved_for(self, stage: Stage) -> bool:
        """Whether the triangular interleaver stands between the code and this channel."""
        return stage.needs_interleaver and self.takes_interleaver

    def first_payload_bit(self, block: int) -> int:
        """In the stream of random bits."""
        return block * max(self.blocks[0].length, PAYLOAD_BITS_TO_A_DRAW)

    def payloads(self, key: Key, frames: IntArray) -> BitArray:
        places = [self.first_payload_bit(n) + block.payload_positions for n, block in enumerate(self.blocks)]
        return random_bits(key, frames, self.first_payload_bit(len(self.blocks)))[:, np.concatenate(places)]

    def block_codewords(self, payload: BitArray) -> list[BitArray]:
        shares = np.split(payload, np.cumsum([block.info_bits for block in self.blocks[:-1]], dtype=int), -1)
        return [block.encode(share) for block, share in zip(self.blocks, shares, strict=True)]

    def encode(self, payload: BitArray) -> BitArray:
        """The bits sent (..., length) for payloads (..., K)."""
        codewords = np.concatenate(self.block_codewords(payload), axis=-1)
        return (
            codewords if self.sources is None else codewords[..., self.sources] & (self.sources != NO_SOURCE)
        )

    def block_llrs(self, llr: FloatArray) -> list[FloatArray]:
        """Each block's LLRs (frames, N), from those received (frames, length)."""
        llr = np.clip(llr, -LLR_LIMIT, LLR_LIMIT)
        if self.sources is None:
            return [llr]
        known = np.concatenate([block.known for block in self.blocks])
        sums = np.tile(known * np.float32(LLR_LIMIT), (len(llr), 1))
        sent = self.sources != NO_SOURCE
        np.add.at(sums.T, self.sources[sent], llr.T[sent])
        return np.split(sums, len(self.blocks), axis=1)

    def send(self, stage: Stage, key: Key, frames: IntArray) -> tuple[BitArray, FloatArray]:
        payload = self.payloads(key, frames)
        if not self.interleaved_for(stage):
            return payload, stage.llrs(key, frames, self.encode(payload))
        order = triangular_interleaver(self.length)
        return payload, stage.llrs(key, frames, self.encode(payload)[:, order])[:, np.argsort(order)]
