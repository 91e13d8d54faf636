"""The polar code that a user gives by its unfrozen positions."""

import functools
import hashlib

import numpy as np
from numpy.typing import ArrayLike

from gpusim.codes.crc import Crc, parse_crc
from gpusim.codes.polar.block import Block
from gpusim.codes.polar.family import PolarFamily
from gpusim.codes.polar.pre_transform import PreTransform, parse_convolution
from gpusim.codes.polar.rate_matching import RateMatching
from gpusim.support import checks
from gpusim.support.arrays import IntArray
from gpusim.support.checks import InputError

MAX_LENGTH = 2**24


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


def _rate_matching(mother_length: int, length: object, mode: str) -> RateMatching:
    sent = mother_length if length is None else checks.whole_number("code.length", length, 2, MAX_LENGTH)
    if mode == "auto" and sent < mother_length:
        raise InputError("Say how the length is reached: rate_matching='shorten' or 'puncture'.")
    return RateMatching.of(sent, "repeat" if mode == "auto" else mode, mother_length)


class PolarCode(PolarFamily):
    """A polar code, given by which positions of u are not frozen.

    Args:
        unfrozen: a mask of shape (N,), true or 1 where u carries a payload or CRC bit. Frozen bits are 0.
        crc: a CRC's name or polynomial. Its bits take the last unfrozen positions.
        length: the bits sent, if not N.
        rate_matching: how to reach that length: "shorten", "puncture" or "repeat".
        systematic: the payload and CRC stand at the unfrozen positions of x.
        convolution: makes a PAC code, with these taps in octal digits, such as 133.
        pre_transform: or any upper triangular matrix T, (N, N). The mask is then that of v, with u = v T.
    """

    designed_for: object = None
    """The channel and modulation that a constructor had in mind, which are no part of the code."""

    def __init__(
        self,
        unfrozen: ArrayLike,
        crc: str | int | Crc | None = None,
        *,
        length: int | None = None,
        rate_matching: str = "auto",
        systematic: bool = False,
        convolution: int | str | None = None,
        pre_transform: ArrayLike | None = None,
    ) -> None:
        mask = np.asarray(unfrozen)
        if mask.ndim != 1 or not ((mask == 0) | (mask == 1)).all():
            raise InputError("unfrozen must be a mask of shape (N,) that holds only 0 and 1.")
        mother_length = checks.power_of_two("the size of unfrozen, N", mask.size, 2, MAX_LENGTH)
        self.matching = _rate_matching(mother_length, length, rate_matching)
        self.systematic = checks.truth("code.systematic", systematic)
        self.convolution = None if convolution is None else parse_convolution(convolution)
        positions, known, check = np.flatnonzero(mask), self.matching.known, parse_crc(crc)
        if positions.size <= check.width:
            raise InputError(
                f"unfrozen marks {positions.size} positions, which leaves no payload beside {check.width} CRC bits."
            )
        if known[positions].any() or positions.size > self.matching.length:
            raise InputError(
                f"unfrozen marks positions that length={length} leaves no room for; shortening needs those "
                f"from {length} on frozen."
            )
        earlier = self._pre_transform(pre_transform, mother_length)
        payload, checked = np.split(positions, [positions.size - check.width])
        restricted = earlier.restricted(mask.astype(bool), known) if earlier else None
        block = Block(payload, checked, check, known, systematic=self.systematic, pre_transform=restricted)
        super().__init__([block], self.matching.sources)

    def _pre_transform(self, matrix: ArrayLike | None, length: int) -> PreTransform | None:
        if (matrix is not None) + (self.convolution is not None) + self.systematic > 1:
            raise InputError("A code has at most one of code.systematic, code.convolution and pre_transform.")
        if self.convolution:
            return PreTransform.of_convolution(self.convolution, length)
        return None if matrix is None else PreTransform.of_matrix(matrix, length)

    def __repr__(self) -> str:
        shown = {key: value for key, value in self.described.items() if key != "code"}
        return f"PolarCode({', '.join(f'{key}={value!r}' for key, value in shown.items())})"

    @property
    def payload_positions(self) -> IntArray:
        return self.blocks[0].payload_positions

    @property
    def described(self) -> dict[str, object]:
        optional = {
            "rate_matching": self.matching.mode != "none" and self.matching.mode,
            "systematic": self.systematic,
            "convolution": self.convolution,
        }
        return {
            "code": "pac" if self.convolution or self.shape.pre_transformed else "polar",
            **{"length": self.length, "info_bits": self.info_bits, "crc": self.crc.name},
            **{key: value for key, value in optional.items() if value},
        }

    @functools.cached_property
    def fingerprint(self) -> str:
        content = (
            f"polar {self.length} {self.crc.polynomial} ".encode() + np.packbits(self.unfrozen).tobytes()
        )
        content += b"" if self.sources is None else self.matching.mode.encode()
        content += b"systematic" * self.systematic
        if earlier := self.blocks[0].pre_transform:
            content += np.packbits(earlier.taps).tobytes()
        return hashlib.sha256(content).hexdigest()
