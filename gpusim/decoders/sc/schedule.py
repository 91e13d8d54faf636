"""The pruned walk of the code tree that decoder.hpp follows."""

import enum
import functools

import numpy as np

from gpusim.codes.polar.block import Block
from gpusim.codes.polar.tables import padded
from gpusim.kernels.words import Words, pack

Op = enum.IntEnum("Op", "STOP CHILD CHILD_THEN_LEFT COPY_ROOT COMBINE FROZEN HARD SUBTREE", start=0)
Side = enum.IntEnum("Side", "LEFT RIGHT RIGHT_OF_FROZEN ITSELF", start=0)
SUBTREE_STAGE = 6


class _Walk:
    """A node is its stage, its first row of bits, and the place of its LLRs."""

    def __init__(self, block: Block, minds_ties: bool) -> None:
        unfrozen = padded(block.unfrozen)
        self._masks, self._minds_ties = pack(unfrozen).tolist(), minds_ties
        self._before_row = np.append(0, np.cumsum(unfrozen)[31::32]).tolist()
        self.steps: list[list[int]] = []
        root = unfrozen.size.bit_length() - 1, 0, 0
        if root[0] <= SUBTREE_STAGE + 1 or self._is_hard(*root):
            self._emit(Op.COPY_ROOT, *root)
        if root[0] == SUBTREE_STAGE:
            self._emit(Op.SUBTREE, *root, Side.ITSELF, *self._masks)
        else:
            self._visit(*root)
        self._emit(Op.STOP, *root)

    def _emit(self, op: Op, stage: int, row: int, node: int, side: int = 0, *detail: int) -> None:
        self.steps.append([op | side << 4 | stage << 8, node, row, *(detail or (0, 0))])

    def _count(self, stage: int, row: int) -> int:
        return self._before_row[row + (1 << stage) // 32] - self._before_row[row]

    def _is_hard(self, stage: int, row: int, node: int) -> bool:
        """A copy of the root would leave no room for the children that a tie calls for."""
        return self._count(stage, row) == 1 << stage and not (self._minds_ties and node == 0)

    def _visit(self, stage: int, row: int, node: int, left_is_made: bool = False) -> None:
        hard, start = self._is_hard(stage, row, node), len(self.steps)
        if hard:
            self._emit(Op.HARD, stage, row, node)
        if self._minds_ties or not hard:
            self._child(stage, row, node, Side.LEFT, left_is_made)
            self._child(stage, row, node, Side.RIGHT if self._count(stage - 1, row) else Side.RIGHT_OF_FROZEN)
            self._emit(Op.COMBINE, stage, row, node)
        if hard:
            self.steps[start][3] = len(self.steps) - start - 1

    def _child(self, stage: int, row: int, node: int, side: int, is_made: bool = False) -> None:
        half = 1 << (stage - 1)
        own_row, place = (row, half) if side == Side.LEFT else (row + half // 32, node + half)
        count = self._count(stage - 1, own_row)
        if count == 0:
            return self._emit(Op.FROZEN, stage - 1, own_row, place)
        if stage - 1 == SUBTREE_STAGE:
            return self._emit(Op.SUBTREE, stage, row, node, side, *self._masks[own_row : own_row + 2])
        stores_left = stage - 2 > SUBTREE_STAGE and count < half and self._count(stage - 2, own_row) > 0
        if not is_made:
            self._emit(Op.CHILD_THEN_LEFT if stores_left else Op.CHILD, stage, row, node, side)
        self._visit(stage - 1, own_row, place, stores_left and not is_made)


@functools.lru_cache(4)
def sc_schedule(block: Block, minds_ties: bool = False) -> Words:
    """Steps of five words, as decoder.hpp has them. With `minds_ties`, a node of rate 1 keeps its children's."""
    return np.array(_Walk(block, minds_ties).steps, np.uint32)
