"""The pruned walk of the code tree that decoder.hpp follows.

Every shortcut keeps the list that forking at each leaf would keep; docs/decoders.md gives the reasons.
"""

import enum
import functools

import numpy as np

from gpusim.codes.polar.block import Block
from gpusim.codes.polar.tables import padded
from gpusim.kernels.words import Words

Op = enum.IntEnum(
    "Op", "STOP LEFT RIGHT COMBINE LEADING_FROZEN FROZEN REPETITION RATE_ONE PARITY_CHECK TRY_HARD", start=0
)
_WORD_STAGE = 5
_OFFSET, _CARRIES = 1 << 17, 1 << 18


@functools.lru_cache(4)
def list_schedule(block: Block, exact: bool) -> Words:
    """Steps of three words: operation, stage, side (1 if right) and flags; the steps TRY_HARD skips; the start."""
    unfrozen = padded(block.unfrozen)
    before = np.append(0, np.cumsum(unfrozen)).tolist()
    stages = unfrozen.size.bit_length() - 1
    steps: list[list[int]] = []

    dependent = padded(block.pre_transform.reached & ~block.unfrozen) if block.pre_transform else unfrozen[:0]
    last_dependent = max(np.flatnonzero(dependent), default=-1)

    def flags(stage: int, start: int) -> int:
        end = start + (1 << stage)
        if start > last_dependent:
            return 0
        carries = end <= last_dependent and before[end] > before[start]
        return _OFFSET * bool(dependent[start:end].any()) | _CARRIES * bool(carries)

    def whole(stage: int, start: int) -> bool:
        """The root's LLRs are not laid out by path, and a pre-transform is followed a word at a time."""
        return stage < stages and (stage <= _WORD_STAGE or not flags(stage, start))

    def leaf(stage: int, start: int) -> Op | None:
        size = 1 << stage
        count = before[start + size] - before[start]
        if not whole(stage, start):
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
            steps.append([op | stage << 8 | (start >> stage & 1) << 16 | flags(stage, start), 0, start])

        if op := leaf(stage, start):
            return emit(op)
        attempt, half = len(steps), 1 << (stage - 1)
        rate_one = whole(stage, start) and before[start + 2 * half] - before[start] == 2 * half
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
    return np.array([*steps, [Op.STOP, 0, 0]], np.uint32)


@functools.lru_cache(32)
def pauses(block: Block, exact: bool, pieces: int) -> list[int]:
    """The steps at which `pieces` launches of about equal work end."""
    schedule = list_schedule(block, exact)
    work = np.cumsum(8 + (1 << (schedule[:, 0].astype(np.int64) >> 8 & 0xFF)))
    inner = np.searchsorted(work, work[-1] * np.arange(1, pieces) // pieces)
    return [*np.unique(inner).tolist(), len(schedule)]
