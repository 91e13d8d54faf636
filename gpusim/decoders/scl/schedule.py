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
    "Op",
    "STOP LEFT RIGHT COMBINE SMALL_LEFT SMALL_RIGHT "
    "LEADING_FROZEN FROZEN REPETITION RATE_ONE PARITY_CHECK TRY_HARD",
    start=0,
)
WORD_STAGE = 5
_FUSED, _OFFSET, _CARRIES, _ENDS_AT_LEAF = 1 << 17, 1 << 18, 1 << 19, 1 << 20


@functools.lru_cache(4)
def list_schedule(block: Block, exact: bool, fixed: bool = False) -> Words:
    """Steps of three words: the Fields of decoder.hpp, the steps that TRY_HARD skips, and the start."""
    unfrozen = padded(block.unfrozen)
    before = np.append(0, np.cumsum(unfrozen)).tolist()
    stages = unfrozen.size.bit_length() - 1
    top_stage = max(stages - 1, WORD_STAGE + 1)
    steps: list[list[int]] = []

    dependent = padded(block.pre_transform.reached & ~block.unfrozen) if block.pre_transform else 0 * unfrozen
    dependent_before = np.append(0, np.cumsum(dependent)).tolist()

    def flags(stage: int, start: int) -> int:
        end = start + (1 << stage)
        return _OFFSET * (dependent_before[end] > dependent_before[start]) | _CARRIES * (
            dependent_before[-1] > dependent_before[end]
        )

    def whole(stage: int, start: int) -> bool:
        """The top's LLRs are not laid out by path, and a pre-transform is followed a word at a time."""
        own = flags(stage, start)
        idle = not own or (own == _CARRIES and before[start + (1 << stage)] == before[start])
        return stage <= WORD_STAGE or (stage < top_stage and idle)

    def leaf(stage: int, start: int) -> Op | None:
        size = 1 << stage
        count = before[start + size] - before[start]
        if not whole(stage, start):
            return None
        if fixed and stage > WORD_STAGE and before[start + size]:
            return None  # the stated rule has no larger nodes
        if count == 0:
            return Op.FROZEN if before[start] else Op.LEADING_FROZEN
        if count == 1 and unfrozen[start + size - 1]:
            return Op.REPETITION
        if exact or not 2 <= stage <= WORD_STAGE:
            return None
        if count == size:
            return Op.RATE_ONE
        return Op.PARITY_CHECK if count == size - 1 and not unfrozen[start] else None

    def visit(stage: int, start: int) -> None:
        def emit(op: Op, own_flags: int = 0) -> None:
            side = start >> max(stage, WORD_STAGE) & 1
            steps.append([op | stage << 8 | side << 16 | own_flags | start % 32 << 24, 0, start])

        def descend(op: Op) -> None:
            last = steps[-1][0] if steps else 0
            if stage > top_stage:
                return
            follows = last & (_FUSED | 0xFFFF) in (each | stage + 1 << 8 for each in (Op.LEFT, Op.RIGHT))
            if op == Op.LEFT and follows and not (fixed and stage == WORD_STAGE):
                steps[-1][0] |= _FUSED
            else:
                emit(op if stage > WORD_STAGE else Op[f"SMALL_{op.name}"])

        if op := leaf(stage, start):
            if stage == WORD_STAGE and op != Op.LEADING_FROZEN:
                steps[-1][0] |= _ENDS_AT_LEAF
            return emit(op, flags(stage, start))
        attempt, half = len(steps), 1 << (stage - 1)
        rate_one = whole(stage, start) and before[start + 2 * half] - before[start] == 2 * half
        rate_one &= exact or stage > WORD_STAGE
        if rate_one:
            emit(Op.TRY_HARD, flags(stage, start))
        if before[start + half]:
            descend(Op.LEFT)
        visit(stage - 1, start)
        descend(Op.RIGHT)
        visit(stage - 1, start + half)
        if stage > WORD_STAGE:  # a leaf joins the small nodes that it ends
            emit(Op.COMBINE)
        if rate_one:
            steps[attempt][1] = len(steps) - attempt - 1

    visit(stages, 0)
    return np.array([*steps, [Op.STOP, 0, 0]], np.uint32)


@functools.lru_cache(32)
def pauses(block: Block, exact: bool, fixed: bool, pieces: int) -> list[int]:
    """The steps at which `pieces` launches of about equal work end, at the earliest."""
    schedule = list_schedule(block, exact, fixed)
    work = np.cumsum(8 + (1 << (schedule[:, 0].astype(np.int64) >> 8 & 0xFF)))
    inner = np.searchsorted(work, work[-1] * np.arange(1, pieces) // pieces)
    return [*np.unique(inner).tolist(), len(schedule)]
