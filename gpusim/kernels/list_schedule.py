"""The pruned walk of the code tree that polar/list_decoder.hpp follows.

Every shortcut keeps the list that forking at each leaf would keep; docs/decoders.md gives the reasons.
"""

import enum

import numpy as np

from gpusim.codes.polar import PolarCode
from gpusim.kernels.tables import Words, padded_unfrozen

Op = enum.IntEnum(
    "Op", "STOP LEFT RIGHT COMBINE LEADING_FROZEN FROZEN REPETITION RATE_ONE PARITY_CHECK TRY_HARD", start=0
)
_WORD_STAGE = 5


def list_schedule(code: PolarCode, exact: bool) -> Words:
    """Steps of two words: operation, stage and side (1 for a right child); and the steps TRY_HARD skips."""
    unfrozen = padded_unfrozen(code)
    before = np.append(0, np.cumsum(unfrozen)).tolist()
    stages = unfrozen.size.bit_length() - 1
    steps: list[list[int]] = []

    def leaf(stage: int, start: int) -> Op | None:
        size = 1 << stage
        count = before[start + size] - before[start]
        if stage == stages:  # the root's LLRs are not laid out by path
            return None
        if count == 0:
            return Op.FROZEN if before[start] else Op.LEADING_FROZEN
        if count == 1 and unfrozen[start + size - 1]:
            return Op.REPETITION
        if exact or stage > _WORD_STAGE:
            return None
        if count == size:
            return Op.RATE_ONE
        return Op.PARITY_CHECK if count == size - 1 and not unfrozen[start] else None

    def visit(stage: int, start: int) -> None:
        def emit(op: Op) -> None:
            steps.append([op | stage << 8 | (start >> stage & 1) << 16, 0])

        if op := leaf(stage, start):
            return emit(op)
        attempt, half = len(steps), 1 << (stage - 1)
        rate_one = stage < stages and before[start + 2 * half] - before[start] == 2 * half
        if rate_one:
            emit(Op.TRY_HARD)
        if before[start + half]:
            emit(Op.LEFT)
        visit(stage - 1, start)
        emit(Op.RIGHT)
        visit(stage - 1, start + half)
        emit(Op.COMBINE)
        if rate_one:
            steps[attempt][1] = len(steps) - attempt - 1

    visit(stages, 0)
    return np.array([*steps, [Op.STOP, 0]], np.uint32)


def pauses(schedule: Words, pieces: int) -> list[int]:
    """The steps at which `pieces` launches of about equal work end."""
    work = np.cumsum(8 + (1 << (schedule[:, 0].astype(np.int64) >> 8 & 0xFF)))
    inner = np.searchsorted(work, work[-1] * np.arange(1, pieces) // pieces)
    return [*np.unique(inner).tolist(), len(schedule)]
