"""The pass of SCAN and BP: a frame in each lane."""

import dataclasses
import functools
import threading

import numpy as np

from gpusim.backends.device import Buffer, Device, pieces
from gpusim.backends.planning import Footprint, Layout
from gpusim.codes.code import Shape
from gpusim.codes.polar.block import Block
from gpusim.codes.polar.family import PolarFamily
from gpusim.codes.polar.launches import Ends
from gpusim.codes.polar.tables import code_tables
from gpusim.decoders.chain import Decoding
from gpusim.decoders.iterative.steps import Walk
from gpusim.decoders.passes import Pass, Placed
from gpusim.kernels.source import Program, program
from gpusim.kernels.words import Words
from gpusim.support.arrays import IntArray

_CHECKS_PER_LAUNCH = 2**18


@functools.lru_cache(4)
def _schedule(walk: type[Walk], block: Block) -> Words:
    return walk(block).schedule()


class IterativePass(Pass):
    counts_effort = True

    def __init__(
        self, shape: Shape, walk: type[Walk], exact: bool, iterations: int, early_stop: bool, soft: bool
    ) -> None:
        super().__init__(shape)
        self._walk, self._exact, self._soft = walk, exact, soft
        self._iterations, self._early_stop = iterations, early_stop
        self._rows = 4 * self.length + walk.kept_rows(self.length)

    @property
    def program(self) -> Program:
        own = {"EXACT": self._exact, "SYSTEMATIC": self.shape.systematic, "PRE_TRANSFORMED": False}
        return program("decoders/iterative/kernel.cpp", **own)

    def footprint(self, lanes: int) -> Footprint:
        words, work = 5 * self.length // 32 * lanes, self.length * self._iterations
        return Footprint(lanes, reals=self._rows * lanes, words=words, rows=self.length, work=work)

    def layout(self, lanes: int) -> Layout:
        plain = super().layout(lanes)
        return dataclasses.replace(plain, staged=plain.staged + self._soft * self.length)

    def schedule(self, block: Block) -> Words:
        return _schedule(self._walk, block)

    def launch(self, placed: Placed, count: int, cancel: threading.Event, *buffers: Buffer) -> None:
        """A few iterations at a time, so that each launch is far shorter than a display's watchdog."""
        ends, grid = placed.ends, placed.grid(count)
        can_pause = count <= grid.teams * ends.device.lanes  # a team's scratch holds one group
        step = max(1, _CHECKS_PER_LAUNCH // (2 * self.length * self.length.bit_length()))
        settings = [*map(np.int32, (self._iterations, self._early_stop, self._soft, self._rows))]
        extrinsic = _extrinsic(ends, count * self._soft)
        for piece in pieces(self._iterations, step if can_pause else self._iterations, cancel):
            span = np.int32(piece.start), np.int32(min(piece.stop, self._iterations))
            arguments = ends.table, placed.schedule, *span, *settings, extrinsic, np.int32(count), *buffers
            ends.device.launch(placed.program, "decode_frames", grid, *arguments)
            if piece.stop < self._iterations and ends.device.download(buffers[-1][:count]).max() < piece.stop:
                return


def _extrinsic(ends: Ends, frames: int) -> Buffer:
    return ends.rows("extrinsic", frames, ends.tables.length, np.float32)


class SoftDecoding(Decoding):
    """Its `decode` also fills two arrays like the LLRs: the posterior and the extrinsic LLRs of the bits sent."""

    def __init__(self, device: Device, budget: int, code: PolarFamily, own: IterativePass) -> None:
        super().__init__(device, budget, code_tables(code, False), [own])
        self._program = program("decoders/iterative/soft.cpp", MAPPED=code.shape.mapped)
        self._load([self._program])

    def store_more(self, ends: Ends, slots: IntArray, llr: Buffer, *more: Buffer) -> None:
        given = llr, np.int32(ends.tables.sent), *ends.picks(slots), _extrinsic(ends, slots.size)
        ends.device.launch(self._program, "store_soft", ends.grid(slots.size), ends.table, *given, *more)
