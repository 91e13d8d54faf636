"""Launches the kernels on either side of a polar decoder, the same way on every device."""

import numpy as np

from gpusim.backends.device import Buffer, Grid, Scalars, Workspace, frame_arguments
from gpusim.backends.planning import ceiling, group_grid
from gpusim.backends.report import Outcome, Report
from gpusim.codes.code import Link, Shape
from gpusim.codes.polar.tables import SHORTEST, BlockTables
from gpusim.kernels.source import program
from gpusim.support.arrays import IntArray


def staged_elements(shape: Shape) -> int:
    """For each frame: its LLRs, its codewords as sent and as decided, and SendScratch of send.hpp."""
    length, sent_rows = max(shape.mother_length, SHORTEST), ceiling(shape.length, 32) * shape.mapped
    return length + length // 8 + 33 * sent_rows


class Ends:
    """One block of a code on a device. `slots` are places in a batch, and staged arrays hold them in that order."""

    def __init__(self, space: Workspace, tables: BlockTables) -> None:
        self.space, self.device, self.tables = space, space.device, tables
        self.program = program("codes/polar/ends.cpp", **tables.parameters)
        self.report = Report(space)
        self.table = self.device.upload(tables.table)
        self._positions = self.device.upload(tables.block.payload_positions.astype(np.uint32))

    def rows(self, name: str, frames: int, rows: int, dtype: type) -> Buffer:
        lanes = self.device.lanes
        return self.space.buffer(name, max(1, ceiling(frames, lanes) * lanes * rows), dtype)

    def llrs(self, frames: int) -> Buffer:
        return self.rows("llrs", frames, self.tables.length, np.float32)

    def codewords(self, name: str, frames: int) -> Buffer:
        return self.rows(name, frames, self.tables.length // 32, np.uint32)

    def grid(self, frames: int) -> Grid:
        return group_grid(self.device, frames, self.tables.length)

    def picks(self, slots: IntArray) -> tuple[Buffer, np.generic]:
        return self.device.upload(slots.astype(np.uint32)), np.int32(slots.size)

    def _reported(self, kernel: str, slots: IntArray, *arguments: Buffer) -> Outcome:
        report = self.report.cleared(slots.size)
        self.device.launch(self.program, kernel, self.grid(slots.size), self.table, *arguments, report)
        outcome = self.report.read()
        outcome["slot"] = slots[outcome["slot"]]
        return outcome

    def compare(self, slots: IntArray, decided: Buffer) -> Outcome:
        staged = self.llrs(slots.size), self.codewords("sent", slots.size)
        return self._reported("compare_frames", slots, np.int32(slots.size), *staged, decided)

    def load(self, given: Buffer, slots: IntArray) -> None:
        """Stages these rows of the caller's LLRs (frames, length)."""
        arguments = given, np.int32(self.tables.sent), *self.picks(slots), self.llrs(slots.size)
        self.device.launch(self.program, "load_frames", self.grid(slots.size), self.table, *arguments)

    def store(self, slots: IntArray, decided: Buffer, payloads: Buffer) -> Outcome:
        """Fills this block's columns of these rows of payloads (frames, K). The outcome has no bit errors."""
        columns = self.tables.block.info_bits, self.tables.first_payload_bit, payloads.shape[1]
        arguments = self._positions, *map(np.int32, columns), *self.picks(slots), decided, payloads
        return self._reported("store_frames", slots, *arguments)

    def store_llrs(self, slots: IntArray, staged: Buffer, pitch: int, columns: Buffer, out: Buffer) -> None:
        arguments = columns, np.int32(columns.size), np.int32(pitch), *self.picks(slots), staged, out
        self.device.launch(self.program, "store_llrs", self.grid(slots.size), *arguments)


class Sender:
    """Draws a block's frames and sends them over the link's channel."""

    fusable = True
    """Whether a kernel that includes send.hpp does the same."""

    def __init__(self, ends: Ends, link: Link) -> None:
        self.ends, self.link = ends, link
        self.parameters = ends.tables.parameters | link.stage.parameters
        self.program = program("codes/polar/send.cpp", **self.parameters)
        self._channel = ends.device.upload(link.stage.table)
        self.sent_rows = ceiling(ends.tables.sent, 32) * bool(self.parameters["MAPPED"])

    def arguments(self, frames: range) -> tuple[Buffer | Scalars, ...]:
        return self.ends.table, self._channel, *frame_arguments(self.link.key, frames)

    @property
    def redraws(self) -> bool:
        """Whether a whole chain draws the LLRs again, and stores none. redraw.hpp has the same condition."""
        on_gpu = self.ends.device.lanes == 32
        return on_gpu and self.parameters["CHANNEL"] == "channels/bpsk.hpp" and not self.parameters["MAPPED"]

    def _scratch_and_codewords(self, frames: int) -> tuple[Buffer, ...]:
        ends = self.ends
        reals = ends.rows("received", frames, 32 * self.sent_rows, np.float32)
        words = ends.rows("selected", frames, ends.tables.length // 16 + self.sent_rows, np.uint32)
        return reals, words, ends.codewords("sent", frames)

    def buffers(self, frames: int) -> tuple[Buffer, ...]:
        """SendScratch, the codewords and the LLRs."""
        return *self._scratch_and_codewords(frames), self.ends.llrs(frames)

    def fused_buffers(self, frames: int) -> tuple[Buffer, ...]:
        return *self._scratch_and_codewords(frames), self.ends.llrs(0 if self.redraws else frames)

    def send(self, frames: range, slots: IntArray) -> None:
        arguments = *self.arguments(frames), *self.ends.picks(slots), *self.buffers(slots.size)
        self.ends.device.launch(self.program, "send_frames", self.ends.grid(slots.size), *arguments)

    def received(self, frames: int) -> tuple[Buffer, int]:
        """The LLRs of the last `send` as they left the channel, and their rows to a group."""
        reals, _, _, llrs, *_ = self.buffers(frames)
        return (reals, 32 * self.sent_rows) if self.sent_rows else (llrs, self.ends.tables.length)
