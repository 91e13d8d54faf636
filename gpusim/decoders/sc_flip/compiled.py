"""SC-flip's own pass, for the frames that SC fails: a frame in each lane, and the next as soon as it has ended."""

import dataclasses
import enum
import functools
import itertools
import threading

import numpy as np

from gpusim.backends.device import Buffer, CancelledError
from gpusim.backends.planning import Footprint, Layout
from gpusim.codes.code import Shape
from gpusim.codes.polar.block import Block
from gpusim.codes.polar.tables import padded
from gpusim.decoders.fixed_point import kernel_parameters
from gpusim.decoders.passes import Pass, Placed
from gpusim.decoders.sc_flip.metric import Metric
from gpusim.kernels.source import Program, program
from gpusim.kernels.words import Words, joined, pack

Op = enum.IntEnum("Op", "STOP LEFT RIGHT COMBINE ZEROS LEAVES", start=0)
_FRAMES_TO_A_LANE = 4
_LEAVES_PER_LAUNCH = 2**16


@functools.lru_cache(4)
def flip_schedule(block: Block) -> Words:
    """Steps of four words: the operation, the node's size, its first row of bits, and a row's leaves to visit."""
    visited = block.unfrozen | block.pre_transform.reached if block.pre_transform else block.unfrozen
    masks, steps = pack(padded(visited)).tolist(), []

    def visit(row: int, rows: int) -> None:
        if not any(masks[row : row + rows]):
            steps.append((Op.ZEROS, 32 * rows, row, 0))
        elif rows == 1:
            steps.append((Op.LEAVES, 32, row, masks[row]))
        else:
            for op, first in (Op.LEFT, row), (Op.RIGHT, row + rows // 2):
                if any(masks[first : first + rows // 2]):
                    steps.append((op, 32 * rows, row, 0))
                visit(first, rows // 2)
            steps.append((Op.COMBINE, 32 * rows, row, 0))

    visit(0, len(masks))
    return np.array([*steps, (Op.STOP, 0, 0, 0)], np.uint32)


class _Refilled(Layout):
    """A wave has several frames for each lane."""

    def wave(self, budget: int) -> int:
        return _FRAMES_TO_A_LANE * super().wave(budget)


class FlipPass(Pass):
    counts_effort = True

    def __init__(self, shape: Shape, exact: bool, attempts: int, order: int, metric: Metric) -> None:
        super().__init__(shape)
        self._attempts, self._order, self._metric = attempts, order, metric
        self._parameters = {
            "EXACT": exact,
            "DYNAMIC": metric.dynamic,
            "PRE_TRANSFORMED": shape.pre_transformed,
        }

    @property
    def program(self) -> Program:
        return program(
            "decoders/sc_flip/kernel.cpp", **self._parameters, **kernel_parameters(self._metric.fixed)
        )

    def footprint(self, lanes: int) -> Footprint:
        reals, words = 3 * self.length + self._attempts + 1, self.length // 8 + self._attempts + 3
        return Footprint(lanes, reals * lanes, words * lanes, rows=1, work=self.length)

    def layout(self, lanes: int) -> Layout:
        plain = super().layout(lanes)
        return _Refilled(**vars(dataclasses.replace(plain, staged=_FRAMES_TO_A_LANE * plain.staged)))

    def schedule(self, block: Block) -> Words:
        return joined(self._metric.table.size, self._metric.table, flip_schedule(block))

    def launch(self, placed: Placed, count: int, cancel: threading.Event, *buffers: Buffer) -> None:
        """A few passes at a time, so that each launch is far shorter than a display's watchdog."""
        ends = placed.ends
        progress = ends.space.buffer("progress", 2, np.uint32)
        progress.fill(0)
        # A pass of a high order may move a whole queue for each entry that it adds.
        passes = max(
            1, _LEAVES_PER_LAUNCH // (self.length + self._attempts * min(self._attempts, self.length) // 32)
        )
        for launch in itertools.count():
            if cancel.is_set():
                raise CancelledError
            settings = map(np.int32, (self._attempts, self._order, launch > 0, passes))
            arguments = ends.table, placed.schedule, *settings, progress, np.int32(count), *buffers
            ends.device.launch(placed.program, "decode_frames", placed.grid(count), *arguments)
            if ends.device.download(progress)[1] == count:
                return
