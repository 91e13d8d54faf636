"""The polar code x = u F^(kron n), without bit reversal."""

import functools
import hashlib

import numpy as np
from numpy.typing import ArrayLike

from gpusim.codes.crc import Crc, parse_crc
from gpusim.support import checks
from gpusim.support.arrays import BitArray, BoolArray, IntArray
from gpusim.support.checks import InputError

MAX_LENGTH = 2**24


def check_length(length: object) -> int:
    return checks.power_of_two("code.length", length, 2, MAX_LENGTH)


def check_payload(info_bits: object, length: int, crc: Crc) -> int:
    """The payload size, if it fits in `length` bits beside the CRC."""
    size = checks.whole_number("code.info_bits", info_bits, 1)
    if size > length:
        raise InputError(f"code.info_bits={size} does not fit in code.length={length}.")
    if size + crc.width > length:
        room = length - crc.width
        shrink = f"lower code.info_bits to {room}, " if room > 0 else ""
        raise InputError(
            f"code.crc={crc.name} needs {crc.width} bits beside the payload of {size}, and code.length is "
            f"{length}; {shrink}choose a shorter CRC, or raise the length."
        )
    return size


def transform(bits: BitArray) -> BitArray:
    """bits F^(kron n) along the last axis. The transform is its own inverse."""
    result = bits.copy(order="C")
    length = result.shape[-1]
    for stage in range(length.bit_length() - 1):
        pairs = result.reshape(-1, 2, 1 << stage)
        pairs[:, 0] ^= pairs[:, 1]
    return result


class PolarCode:
    """A polar code, given by which positions of u are not frozen.

    Args:
        unfrozen: a mask of shape (N,), true or 1 where u carries a payload or CRC bit. Frozen bits are 0.
        crc: a CRC's name or polynomial. Its bits take the last unfrozen positions.
    """

    def __init__(self, unfrozen: ArrayLike, crc: str | int | Crc | None = None) -> None:
        mask = np.asarray(unfrozen)
        if mask.ndim != 1 or not ((mask == 0) | (mask == 1)).all():
            raise InputError("unfrozen must be a mask of shape (N,) that holds only 0 and 1.")
        self.length: int = check_length(mask.size)
        self.crc: Crc = parse_crc(crc)
        self.unfrozen: BoolArray = mask.astype(bool)
        self.unfrozen.flags.writeable = False
        self.info_bits: int = int(self.unfrozen.sum()) - self.crc.width
        if self.info_bits < 1:
            raise InputError(
                f"unfrozen marks {self.unfrozen.sum()} positions, which leaves no payload "
                f"beside {self.crc.width} CRC bits."
            )

    def __repr__(self) -> str:
        return f"PolarCode(length={self.length}, info_bits={self.info_bits}, crc={self.crc.name!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PolarCode) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @property
    def rate(self) -> float:
        """Payload bits per coded bit."""
        return self.info_bits / self.length

    @functools.cached_property
    def payload_positions(self) -> IntArray:
        return np.flatnonzero(self.unfrozen)[: self.info_bits]

    @functools.cached_property
    def fingerprint(self) -> str:
        """A digest of all that defines the code."""
        header = f"polar {self.length} {self.crc.polynomial} ".encode()
        return hashlib.sha256(header + np.packbits(self.unfrozen).tobytes()).hexdigest()


def encode(code: PolarCode, payload: BitArray) -> BitArray:
    """Codewords (..., N) of payloads (..., K)."""
    u = np.zeros((*payload.shape[:-1], code.length), np.uint8)
    u[..., code.unfrozen] = np.concatenate([payload, code.crc.of(payload)], axis=-1)
    return transform(u)
