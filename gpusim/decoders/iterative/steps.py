"""One iteration on the code tree, as the straight list of steps that steps.hpp follows.

A node gets LLRs (a, b) for the two halves of its codeword, and answers with its belief about each bit. A frozen
node always answers SURE, and a node with no frozen bit NOTHING, so neither is entered.
"""

import abc
import enum

import numpy as np

from gpusim.codes.polar.block import Block
from gpusim.codes.polar.tables import padded
from gpusim.kernels.words import Words, joined, pack
from gpusim.support.arrays import BoolArray

Op = enum.IntEnum("Op", "STOP CHECK_OF_SUM SUM_WITH_CHECK CHECK SUM COPY CLEAR ASSURE HARD", start=0)
Message = int
"""The first of its rows of scratch, or one of two constants."""
NOTHING, SURE = -1, -2


def in_free_node(unfrozen: BoolArray, size: int) -> BoolArray:
    """For each position, whether its node of this size has no frozen bit."""
    return unfrozen.reshape(-1, size).all(axis=1).repeat(size)


class Walk(abc.ABC):
    """Rows of scratch, for a length N: the channel's N LLRs, the root's N answers, 2 N for the LLRs on their way
    down, and then the answers that are kept for the next iteration."""

    def __init__(self, block: Block) -> None:
        self._unfrozen, self._decides = padded(block.unfrozen), not block.systematic
        self._length = self._unfrozen.size
        self._before = np.append(0, np.cumsum(self._unfrozen)).tolist()
        self._steps: list[tuple[int, ...]] = []
        self._used_rows = 4 * self._length

    @staticmethod
    @abc.abstractmethod
    def kept_rows(length: int) -> int:
        """The most that any code of this length keeps."""

    @abc.abstractmethod
    def children(self, first: int, half: int, a: Message, b: Message, out: int) -> tuple[Message, Message]:
        """Visits the children of the node that starts at position `first`, and gives their answers.

        The left child may answer in the first `half` rows of `out`.
        """

    def constant(self, first: int, size: int) -> Message | None:
        """A node's answer, if it never changes."""
        return {0: SURE, size: NOTHING}.get(self._before[first + size] - self._before[first])

    def kept(self, first: int, size: int) -> Message:
        """A node's answer, in rows of its own that start at 0."""
        if (constant := self.constant(first, size)) is not None:
            return constant
        self._used_rows += size
        return self._used_rows - size

    def needs_llrs(self, first: int, size: int) -> bool:
        constant = self.constant(first, size)
        return constant is None or (constant == NOTHING and self._decides)

    def down(self, size: int, side: int = 0) -> int:
        """Rows for a child's LLRs."""
        return 2 * self._length + (2 + side) * size - 2

    def _emit(self, op: Op, count: int, out: int, x: int = 0, y: int = 0, z: int = 0) -> Message:
        self._steps.append((op | count << 8, out, x, y, z))
        return out

    def _with_both_rules(self, op: Op, count: int, out: int, x: Message, y: Message, z: Message) -> Message:
        if x == SURE:
            return y if z == NOTHING else self._emit(Op.SUM, count, out, y, z)
        return self._emit(Op.CHECK, count, out, x, y) if z == NOTHING else self._emit(op, count, out, x, y, z)

    def check_of_sum(self, count: int, out: int, x: Message, y: Message, z: Message) -> Message:
        """f(x, y + z), in `out` unless it is at hand already. y is no constant."""
        if x == NOTHING or z == SURE:
            return x
        return self._with_both_rules(Op.CHECK_OF_SUM, count, out, x, y, z)

    def sum_with_check(self, count: int, out: int, x: Message, y: Message, z: Message) -> Message:
        """f(x, y) + z, likewise."""
        if x == NOTHING or z == SURE:
            return z
        return self._with_both_rules(Op.SUM_WITH_CHECK, count, out, x, y, z)

    def _put(self, count: int, out: int, message: Message) -> None:
        if message != out:
            op = {NOTHING: Op.CLEAR, SURE: Op.ASSURE}.get(message, Op.COPY)
            self._emit(op, count, out, max(message, 0))

    def visit(self, first: int, size: int, llr: Message, out: Message) -> None:
        """Of a node that `needs_llrs`."""
        if self.constant(first, size) == NOTHING:
            self._emit(Op.HARD, size, first, llr)
            return
        half = size // 2
        left, right = self.children(first, half, llr, llr + half, out)
        # The upper half first: `left` may lie in the lower.
        self._put(half, out + half, self.sum_with_check(half, out + half, left, llr, right))
        self._put(half, out, self.check_of_sum(half, out, left, llr + half, right))

    def schedule(self) -> Words:
        """The rows in use; for each stage and row of bits, where it lies outside free nodes; and the steps."""
        if self.needs_llrs(0, self._length):
            self.visit(0, self._length, 0, self._length)
        stages = range(self._length.bit_length() - 1)
        joins = [pack(~in_free_node(self._unfrozen, 2 << stage)) for stage in stages]
        return joined(self._used_rows, joins, [*self._steps, (Op.STOP, 0, 0, 0, 0)])
