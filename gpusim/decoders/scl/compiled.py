"""The list decoder's pass: a path in each lane."""

import threading

import numpy as np

from gpusim.backends.device import Buffer, pieces
from gpusim.backends.planning import Footprint, ceiling
from gpusim.codes.code import Shape
from gpusim.codes.polar.block import Block
from gpusim.decoders.fixed_point import FixedPoint, kernel_parameters
from gpusim.decoders.passes import Pass, Placed
from gpusim.decoders.sc.compiled import ScPass
from gpusim.decoders.scl.schedule import list_schedule, pauses
from gpusim.kernels.source import Program, program
from gpusim.kernels.words import Words

_PATH_LLRS_PER_PIECE = 2**22


class ListPass(Pass):
    def __init__(
        self, shape: Shape, exact: bool, size: int, stage: int = 0, fixed: FixedPoint | None = None
    ) -> None:
        super().__init__(shape, stage)
        self._exact, self._size, self._fixed = exact, size, fixed

    @property
    def program(self) -> Program:
        own = {"EXACT": self._exact, "LIST_SIZE": self._size, "PRE_TRANSFORMED": self.shape.pre_transformed}
        return program("decoders/scl/kernel.cpp", **own, **kernel_parameters(self._fixed))

    def footprint(self, lanes: int) -> Footprint:
        """As tree.hpp, top.hpp and kernel.cpp lay it out."""
        paths, span = max(lanes, self._size), min(lanes, self._size)
        top = max(self.length // 2, 64) // (2 if self._fixed else 1)
        carried = self.shape.pre_transformed * (self.length // 32 + 1)
        held = 3 + (self._size > 64) + self.shape.pre_transformed
        list_bytes = 4 * (2 * held + 8 - bool(self._fixed)) * paths + paths // 4  # List in leaves.hpp
        shared = 4096 if self._size <= 32 else list_bytes if self._size <= 512 else 0
        return Footprint(
            frames=paths // self._size,
            reals=(top + 32 * bool(self._fixed)) * paths + 6 * ceiling(top // 2, span) * lanes,
            words=(38 + 3 * self.length // 32 + carried) * paths + (0 if shared else list_bytes // 4),
            rows=self.length * paths // lanes,
            work=self.length * self._size,
            shared_bytes=shared,
            most_warps=12,
            staged_llrs=2**19
            * self.length
            // max(self.length, self.shape.length),  # repetitions take room too
        )

    def schedule(self, block: Block) -> Words:
        return list_schedule(block, self._exact, bool(self._fixed))

    def launch(self, placed: Placed, count: int, cancel: threading.Event, *buffers: Buffer) -> None:
        """A long walk is cut into launches that are each far shorter than a display's watchdog."""
        device, grid, footprint = placed.ends.device, placed.grid(count), placed.layout.footprint
        launches = ceiling(footprint.work * (4 if self._exact else 1), _PATH_LLRS_PER_PIECE)
        # A team's scratch holds one paused walk.
        can_pause = count <= grid.teams * footprint.frames
        ends = pauses(placed.ends.tables.block, self._exact, bool(self._fixed), launches if can_pause else 1)
        rows = np.int32(footprint.reals // device.lanes), np.int32(footprint.words // device.lanes)
        for piece in pieces(len(ends), 1, cancel):
            span = np.int32(piece.start > 0), np.int32(ends[piece.start])
            arguments = placed.ends.table, placed.schedule, *rows, *span, np.int32(count), *buffers
            device.launch(placed.program, "decode_frames", grid, *arguments)
            if piece.stop < len(ends):
                device.download(buffers[-1][:1])  # waits, so that a cancelled walk has queued no more


def list_pass(shape: Shape, exact: bool, size: int, stage: int = 0, fixed: FixedPoint | None = None) -> Pass:
    """SC's own kernel serves a list of one, unless frozen bits depend on earlier ones."""
    return (
        ScPass(shape, exact, fixed)
        if size == 1 and not shape.pre_transformed
        else ListPass(shape, exact, size, stage, fixed)
    )
