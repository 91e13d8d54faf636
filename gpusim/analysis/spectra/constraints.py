"""A block as the search sees it: what each bit of u must be, and what each bit of x weighs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpusim.codes.mapping import NO_SOURCE
from gpusim.codes.polar.block import Block, transform
from gpusim.codes.polar.family import PolarFamily
from gpusim.support.arrays import BitArray, BoolArray, IntArray

FREE, FROZEN, CHECKED = range(3)


def times_sent(code: PolarFamily, block_number: int) -> IntArray:
    """(N,): 0 for a position of the block's x that is punctured or shortened, 2 or more for one repeated."""
    length = code.blocks[0].length
    if code.sources is None:
        return np.ones(length, np.int64)
    counts = np.bincount(code.sources[code.sources != NO_SOURCE], minlength=length * len(code.blocks))
    return counts.reshape(-1, length)[block_number]


def _dependent(block: Block) -> BoolArray:
    """The frozen bits of v whose bit of u need not be 0."""
    return ~block.unfrozen & (block.pre_transform.reached if block.pre_transform else False)


def table_bytes(length: int, checks: int) -> int:
    """For the constraints and the search's tables."""
    words = (checks + 63) // 64
    return length * (length.bit_length() * (10 + 8 * words) + 200 * (1 + words))


def bytes_needed(block: Block) -> int:
    return table_bytes(block.length, int(_dependent(block).sum()) + block.crc.width)


def _checks_on_u(block: Block) -> BitArray:
    dependent = np.flatnonzero(_dependent(block))
    frozen = np.zeros((dependent.size, block.length), np.uint8)
    frozen[np.arange(dependent.size), dependent] = 1
    checks = np.concatenate([frozen, block.crc_checks])
    if block.systematic:
        return transform(checks[:, ::-1])[:, ::-1]  # the transform's transpose
    return block.pre_transform.checks_on_u(checks) if block.pre_transform else checks


def _by_last_bit(checks: BitArray) -> dict[int, int]:
    """Equivalent checks, as numbers, of which no two end at the same bit."""
    found: dict[int, int] = {}
    for row in np.packbits(checks, axis=1, bitorder="little"):
        check = int.from_bytes(row.tobytes(), "little")
        while check and check.bit_length() - 1 in found:
            check ^= found[check.bit_length() - 1]
        if check:
            found[check.bit_length() - 1] = check
    return dict(sorted(found.items()))


@dataclass(frozen=True, eq=False)
class Constraints:
    roles: NDArray[np.uint8]
    """(N,): FREE, FROZEN to 0, or CHECKED: the last bit of a parity check."""
    columns: NDArray[np.uint64]
    """(N, words): the checks that hold each bit of u, packed, in the order of their last bits."""

    @staticmethod
    def of(block: Block) -> "Constraints":
        """Of the differences between codewords, so with no constant in the CRC."""
        live = block.unfrozen | _dependent(block)
        checks = _by_last_bit(_checks_on_u(block) & live)
        roles = np.where(live, FREE, FROZEN).astype(np.uint8)
        roles[list(checks)] = CHECKED
        columns = np.zeros((block.length, (len(checks) + 63) // 64), np.uint64)
        for number, check in enumerate(checks.values()):
            packed = np.frombuffer(check.to_bytes(block.length // 8 + 1, "little"), np.uint8)
            bits = np.unpackbits(packed, count=block.length, bitorder="little")
            columns[:, number // 64] |= bits.astype(np.uint64) << np.uint64(number % 64)
        return Constraints(roles, columns)
