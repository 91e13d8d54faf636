"""One polar codeword, x = v T F^(kron n) without bit reversal: what a decoder works on."""

import functools
from dataclasses import dataclass

import numpy as np

from gpusim.codes.crc import Crc
from gpusim.codes.polar.pre_transform import PreTransform
from gpusim.support.arrays import BitArray, BoolArray, IntArray


def transform(bits: BitArray) -> BitArray:
    """bits F^(kron n) along the last axis. The transform is its own inverse."""
    result = bits.copy(order="C")
    length = result.shape[-1]
    for stage in range(length.bit_length() - 1):
        pairs = result.reshape(-1, 2, 1 << stage)
        pairs[:, 0] ^= pairs[:, 1]
    return result


@dataclass(frozen=True, eq=False)
class Block:
    """The message is the payload and its CRC at their positions: of v, or if systematic of x.

    Args:
        payload_positions: in the payload's order.
        crc_positions: highest power first.
        known: (N,), the positions of x that are always 0, and that shortening does not send.
        crc_constant: is added to the CRC.
        crc_padding: zeros that the CRC takes in after the payload.
    """

    payload_positions: IntArray
    crc_positions: IntArray
    crc: Crc
    known: BoolArray
    crc_constant: int = 0
    crc_padding: int = 0
    systematic: bool = False
    pre_transform: PreTransform | None = None

    @property
    def length(self) -> int:
        return self.known.size

    @property
    def info_bits(self) -> int:
        return self.payload_positions.size

    @functools.cached_property
    def unfrozen(self) -> BoolArray:
        mask = np.zeros(self.length, bool)
        mask[self.payload_positions] = mask[self.crc_positions] = True
        return mask

    @functools.cached_property
    def crc_checks(self) -> BitArray:
        """(width, N): check j of a message is bit j of `crc_offsets`."""
        width = self.crc.width
        checks = np.zeros((width, self.length), np.uint8)
        contributions = (
            self.crc.contributions(self.info_bits + self.crc_padding) if width else np.zeros(0, int)
        )
        for bit, position in enumerate(self.crc_positions):
            checks[bit, self.payload_positions] = contributions[: self.info_bits] >> (width - 1 - bit) & 1
            checks[bit, position] = 1
        return checks

    @property
    def crc_offsets(self) -> BitArray:
        return (self.crc_constant >> np.arange(self.crc.width)[::-1] & 1).astype(np.uint8)

    def _crc_of(self, payload: BitArray) -> BitArray:
        padding = np.zeros((*payload.shape[:-1], self.crc_padding), np.uint8)
        return self.crc.of(np.concatenate([payload, padding], axis=-1)) ^ self.crc_offsets

    def encode(self, payload: BitArray) -> BitArray:
        """Codewords (..., N) of payloads (..., K)."""
        message = np.zeros((*payload.shape[:-1], self.length), np.uint8)
        message[..., self.payload_positions], message[..., self.crc_positions] = (
            payload,
            self._crc_of(payload),
        )
        if not self.systematic:
            return transform(self.pre_transform.applied(message) if self.pre_transform else message)
        # Among the unfrozen positions the transform is I + M with M nilpotent. Encoding twice gives I + M^2,
        # which is I for a set that obeys the partial order; for any other, what is left shrinks each round.
        codeword = np.zeros_like(message)
        while (wrong := (codeword ^ message) & self.unfrozen).any():
            codeword ^= transform(transform(wrong) & self.unfrozen)
        return codeword

    def message_of(self, codewords: BitArray) -> BitArray:
        if self.systematic:
            return codewords
        u = transform(codewords)
        return self.pre_transform.undone(u) if self.pre_transform else u

    def read(self, codewords: BitArray) -> tuple[BitArray, BoolArray]:
        """The payloads (..., K) of codewords (..., N), and whether each passes the CRC."""
        message = self.message_of(codewords)
        payload = message[..., self.payload_positions]
        return payload, (self._crc_of(payload) == message[..., self.crc_positions]).all(axis=-1)
