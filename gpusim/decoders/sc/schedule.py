"""The pruned walk of the code tree that decoder.hpp follows."""

import enum
import functools

import numpy as np

from gpusim.codes.polar.block import Block
from gpusim.codes.polar.tables import padded
from gpusim.kernels.words import Words, pack

Op = enum.IntEnum(
    "Op", "STOP LEFT RIGHT RIGHT_OF_FROZEN COMBINE FROZEN HARD SUBTREE LEFT_LEFT RIGHT_LEFT", start=0
)
SUBTREE_STAGE = 6


@functools.lru_cache(4)
def sc_schedule(block: Block) -> Words:
    """Steps of five words: operation and stage, first row of LLRs, first row of bits, and a subtree's unfrozen mask."""
    unfrozen = padded(block.unfrozen)
    masks = pack(unfrozen).tolist()
    before_row = np.append(0, np.cumsum(unfrozen)[31::32]).tolist()
    steps = []

    def count(stage: int, row: int) -> int:
        return before_row[row + (1 << stage) // 32] - before_row[row]

    def descends_left(stage: int, row: int) -> bool:
        return stage > SUBTREE_STAGE and count(stage, row) < 1 << stage and count(stage - 1, row) > 0

    def visit(stage: int, row: int, node: int, left_is_done: bool = False) -> None:
        def emit(op: Op, *mask: int) -> None:
            steps.append((op | stage << 8, node, row, *(mask or (0, 0))))

        if count(stage, row) == 0:
            return emit(Op.FROZEN)
        if count(stage, row) == 1 << stage:
            return emit(Op.HARD)
        if stage == SUBTREE_STAGE:
            return emit(Op.SUBTREE, *masks[row : row + 2])
        half = 1 << (stage - 1)
        right_row, has_left = row + half // 32, count(stage - 1, row) > 0
        fused = has_left and not left_is_done and descends_left(stage - 1, row)
        if has_left and not left_is_done:
            emit(Op.LEFT_LEFT if fused else Op.LEFT)
        visit(stage - 1, row, half, fused)
        fused = descends_left(stage - 1, right_row)
        if count(stage - 1, right_row):
            emit(Op.RIGHT_LEFT if fused else Op.RIGHT if has_left else Op.RIGHT_OF_FROZEN)
        visit(stage - 1, right_row, node + half, fused)
        emit(Op.COMBINE)

    visit(unfrozen.size.bit_length() - 1, 0, 0)
    return np.array([*steps, (Op.STOP, 0, 0, 0, 0)], np.uint32)
