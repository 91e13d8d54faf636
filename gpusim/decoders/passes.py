"""One compiled pass of a polar decoder: staged LLRs in, codewords out."""

import abc
import threading
from typing import ClassVar

import numpy as np

from gpusim.backends.device import Buffer, Grid
from gpusim.backends.planning import Footprint, Layout
from gpusim.codes.code import Shape
from gpusim.codes.polar.block import Block
from gpusim.codes.polar.launches import Ends, staged_elements
from gpusim.codes.polar.tables import SHORTEST
from gpusim.kernels.source import Parameters, Program
from gpusim.kernels.words import Words


class Pass(abc.ABC):
    """Its program has the kernel

        decode_frames(const u32* table, const u32* schedule, int count, float* llrs, float* reals, u32* words,
                      u32* codewords)

    from llrs [group][N][lane], which it leaves as they are, to codewords [group][N / 32][lane]. `reals` and
    `words` hold each team's scratch. With `counts_effort` a last argument, u32* [group][lane], takes how many
    stages past `stage` each frame went.
    """

    counts_effort: ClassVar[bool] = False

    def __init__(self, shape: Shape, stage: int = 0) -> None:
        self.shape, self.stage = shape, stage
        self.length = max(shape.mother_length, SHORTEST)

    @property
    @abc.abstractmethod
    def program(self) -> Program: ...

    @abc.abstractmethod
    def footprint(self, lanes: int) -> Footprint: ...

    @abc.abstractmethod
    def schedule(self, block: Block) -> Words: ...

    def fused_program(self, parameters: Parameters) -> Program | None:
        """With the kernel simulate_frames, the whole chain, if there is one; sc/fused.cpp shows its arguments."""
        return None

    def layout(self, lanes: int) -> Layout:
        return Layout(self.footprint(lanes), self.length, staged_elements(self.shape), lanes)

    def launch(self, placed: "Placed", count: int, cancel: threading.Event, *buffers: Buffer) -> None:
        tables = placed.ends.table, placed.schedule
        placed.ends.device.launch(
            placed.program, "decode_frames", placed.grid(count), *tables, np.int32(count), *buffers
        )


class Placed:
    """A pass for one block on one device."""

    def __init__(self, own: Pass, ends: Ends) -> None:
        self.own, self.ends, self.program = own, ends, own.program
        device = ends.device
        layout = own.layout(device.lanes)
        self.layout = layout.on(device.resident_warps, device.resident_teams(layout.footprint.shared_bytes))
        self.schedule = device.upload(own.schedule(ends.tables.block).ravel())

    def grid(self, frames: int) -> Grid:
        return self.layout.grid(frames, self.ends.space.budget)

    def scratch(self, teams: int) -> tuple[Buffer, Buffer]:
        footprint, buffer = self.layout.footprint, self.ends.space.buffer
        reals = buffer("reals", max(1, teams * footprint.reals), np.float32)
        return reals, buffer("words", max(1, teams * footprint.words), np.uint32)

    def decode(self, count: int, cancel: threading.Event) -> tuple[Buffer, np.ndarray | int]:
        """Of the staged LLRs: their codewords, and the stage at which each frame ended."""
        ends = self.ends
        decided = ends.codewords("decided", count)
        efforts = [ends.rows("efforts", count, 1, np.uint32)] if self.own.counts_effort else []
        scratch = self.scratch(self.grid(count).teams)
        self.own.launch(self, count, cancel, ends.llrs(count), *scratch, decided, *efforts)
        return decided, self.own.stage + (ends.device.download(efforts[0][:count]) if efforts else 0)
