"""The pruned walk of the code tree that polar/sc_decoder.hpp follows."""

import enum

import numpy as np

from gpusim.codes.polar import PolarCode
from gpusim.kernels.tables import Words, pack, padded_unfrozen

Op = enum.IntEnum("Op", "STOP LEFT RIGHT RIGHT_OF_FROZEN COMBINE FROZEN HARD SUBTREE", start=0)
SUBTREE_STAGE = 6


def sc_schedule(code: PolarCode) -> Words:
    """Steps of four words: operation and stage, first row of bits, and a subtree's unfrozen mask."""
    unfrozen = padded_unfrozen(code)
    masks = pack(unfrozen).tolist()
    before_row = np.append(0, np.cumsum(unfrozen)[31::32]).tolist()
    steps = []

    def count(stage: int, row: int) -> int:
        return before_row[row + (1 << stage) // 32] - before_row[row]

    def visit(stage: int, row: int) -> None:
        def emit(op: Op, *mask: int) -> None:
            steps.append((op | stage << 8, row, *(mask or (0, 0))))

        if count(stage, row) == 0:
            emit(Op.FROZEN)
        elif count(stage, row) == 1 << stage:
            emit(Op.HARD)
        elif stage == SUBTREE_STAGE:
            emit(Op.SUBTREE, *masks[row : row + 2])
        else:
            right_row = row + (1 << stage) // 64
            if count(stage - 1, row):
                emit(Op.LEFT)
            visit(stage - 1, row)
            if count(stage - 1, right_row):
                emit(Op.RIGHT if count(stage - 1, row) else Op.RIGHT_OF_FROZEN)
            visit(stage - 1, right_row)
            emit(Op.COMBINE)

    visit(unfrozen.size.bit_length() - 1, 0)
    return np.array([*steps, (Op.STOP, 0, 0, 0)], np.uint32)
