"""u = v T with T upper triangular: bits of u that depend on earlier ones."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gpusim.support.arrays import BitArray, BoolArray
from gpusim.support.checks import InputError

MAX_MATRIX_LENGTH = 2**12
MAX_CONVOLVED_LENGTH = 2**18
MAX_TAPS = 33


def check_convolved_length(length: int) -> None:
    if length > MAX_CONVOLVED_LENGTH:
        raise InputError(
            f"code.convolution serves mother lengths up to {MAX_CONVOLVED_LENGTH}, not {length}."
        )


@dataclass(frozen=True, eq=False)
class PreTransform:
    taps: BitArray
    """(N, band): taps[i, d] is T[i, i + 1 + d]. T's diagonal is all ones."""

    @staticmethod
    def of_matrix(matrix: ArrayLike, length: int) -> "PreTransform":
        if length > MAX_MATRIX_LENGTH:
            raise InputError(f"pre_transform serves mother lengths up to {MAX_MATRIX_LENGTH}, not {length}.")
        given = np.asarray(matrix)
        if given.shape != (length, length) or not ((given == 0) | (given == 1)).all():
            raise InputError(f"pre_transform must be a matrix of shape ({length}, {length}) of 0 and 1.")
        if np.tril(given, -1).any() or not np.diagonal(given).all():
            raise InputError("pre_transform must be upper triangular, with ones on its diagonal: u = v T.")
        taps = np.zeros((length, length - 1), np.uint8)
        for row in range(length):
            taps[row, : length - 1 - row] = given[row, row + 1 :]
        return PreTransform(taps)

    @staticmethod
    def of_convolution(octal: str, length: int) -> "PreTransform":
        """u_i is the sum of c_j v_(i - j), where c_0 is the most significant binary digit."""
        check_convolved_length(length)
        later = np.array([int(digit) for digit in f"{int(octal, 8):b}"[1:]], np.uint8)
        return PreTransform(np.tile(later, (length, 1)))

    def restricted(self, unfrozen: BoolArray, known: BoolArray) -> "PreTransform | None":
        """Without the rows of frozen bits, and the columns of bits that must stay 0. None if nothing is left."""
        beyond = np.append(known, np.ones(self.taps.shape[1] + 1, bool))
        closed = np.lib.stride_tricks.sliding_window_view(beyond[1:], self.taps.shape[1])[: known.size]
        taps = self.taps & unfrozen[:, None] & ~closed
        used = np.flatnonzero(taps.any(axis=0))
        return PreTransform(taps[:, : used[-1] + 1]) if used.size else None

    @property
    def reached(self) -> BoolArray:
        """The positions that depend on an earlier one."""
        rows, distances = np.nonzero(self.taps)
        return np.bincount(rows + 1 + distances, minlength=len(self.taps)) > 0

    def applied(self, v: BitArray) -> BitArray:
        u = v.copy()
        for distance in np.flatnonzero(self.taps.any(axis=0)) + 1:
            u[..., distance:] ^= v[..., :-distance] & self.taps[:-distance, distance - 1]
        return u

    def undone(self, u: BitArray) -> BitArray:
        v = u.copy()
        for i in np.flatnonzero(self.taps.any(axis=1)):
            later = v[..., i + 1 : i + 1 + self.taps.shape[1]]
            later ^= v[..., i, None] & self.taps[i, : later.shape[-1]]
        return v

    def checks_on_u(self, checks: BitArray) -> BitArray:
        """Parity checks (count, N) on v, as checks on u: y with T y = m."""
        result = checks.copy()
        for i in np.flatnonzero(self.taps.any(axis=1))[::-1] if checks.size else ():
            later = result[:, i + 1 : i + 1 + self.taps.shape[1]]
            result[:, i] ^= np.bitwise_xor.reduce(later & self.taps[i, : later.shape[1]], axis=1)
        return result


def parse_convolution(value: object) -> str:
    """Octal digits, as papers write them: 133 is 1 0 1 1 0 1 1."""
    digits = str(value).strip().removeprefix("0o").lstrip("0")
    if not re.fullmatch("[0-7]{1,12}", digits) or int(digits, 8).bit_length() > MAX_TAPS:
        raise InputError(
            f"code.convolution={value} must be octal digits for at most {MAX_TAPS} taps, such as 133."
        )
    return digits
