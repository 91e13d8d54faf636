"""Runs a polar decoder's passes on a device: each on the frames that failed their CRC in the one before."""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from gpusim.backends import report
from gpusim.backends.device import Buffer, Device, Workspace, pieces
from gpusim.backends.report import Outcome
from gpusim.codes.polar.launches import Ends, Sender
from gpusim.codes.polar.tables import BlockTables
from gpusim.decoders.passes import Pass, Placed
from gpusim.kernels.source import Program
from gpusim.support.arrays import IntArray

_KEPT_BYTES = 2**24


class Cascade:
    """The passes for one block."""

    def __init__(self, space: Workspace, tables: BlockTables, passes: Sequence[Pass]) -> None:
        self.ends = Ends(space, tables)
        self.passes = [Placed(each, self.ends) for each in passes]

    def staged(
        self,
        placed: Placed,
        slots: IntArray,
        feed: Callable[[IntArray], None],
        read: Callable[[IntArray, Buffer], Outcome],
        cancel: threading.Event,
    ) -> Outcome:
        parts = []
        for piece in pieces(slots.size, placed.layout.wave(self.ends.space.budget), cancel):
            wave = slots[piece]
            feed(wave)
            decided, stage = placed.decode(wave.size, cancel)
            outcome = read(wave, decided)
            if placed.own.stage or placed.own.counts_effort:
                outcome = report.spread_over(outcome, wave)
                outcome["stage"] = stage
            parts.append(outcome)
        return report.joined(parts)

    def run(self, attempt: Callable[[Placed, IntArray | None], Outcome]) -> Outcome:
        """`attempt` gets None for all slots."""
        parts, outcome = [], attempt(self.passes[0], None)
        for placed in self.passes[1:]:
            again = outcome["crc_failed"]
            if not again.any():
                break
            parts.append(outcome[~again])
            outcome = attempt(placed, outcome["slot"][again])
        return report.joined([*parts, outcome])


class _Chain:
    def __init__(
        self, device: Device, budget: int, tables: Sequence[BlockTables], passes: Sequence[Pass]
    ) -> None:
        self._least_bytes = max(each.layout(device.lanes).bytes(1) for each in passes)
        # Buffers outlive their pass, and one pass's largest is not another's.
        self.space = Workspace(device, budget if len(passes) == 1 else budget * 2 // 3)
        with device.current():
            self._cascades = [Cascade(self.space, each, passes) for each in tables]

    def _load(self, programs: Sequence[Program]) -> None:
        with self.space.device.current():
            self.space.device.load(programs)

    def _each_block(self, work: Callable[[int], Outcome]) -> Outcome:
        blocks = range(len(self._cascades))
        return self.space.attempt(lambda: report.of_frames([*map(work, blocks)]), self._least_bytes)


class Decoding(_Chain):
    """Decodes a caller's arrays."""

    def __init__(
        self, device: Device, budget: int, tables: Sequence[BlockTables], passes: Sequence[Pass]
    ) -> None:
        super().__init__(device, budget, tables, passes)
        self._load([*(each.program for each in passes), self._cascades[0].ends.program])

    def store_more(self, ends: Ends, slots: IntArray, llr: Buffer, *more: Buffer) -> None:
        """For a decoder that gives more than payloads: fills these rows of the caller's other arrays."""

    def decode(self, llr: Buffer, payloads: Buffer, cancel: threading.Event, *more: Buffer) -> Outcome:
        """Fills payloads (frames, K) from LLRs (frames, length). The outcome has no bit errors."""

        def block(number: int) -> Outcome:
            cascade = self._cascades[number]

            def read(wave: IntArray, decided: Buffer) -> Outcome:
                self.store_more(cascade.ends, wave, llr, *more)
                return cascade.ends.store(wave, decided, payloads)

            def attempt(placed: Placed, slots: IntArray | None) -> Outcome:
                return cascade.staged(
                    placed,
                    np.arange(len(llr)) if slots is None else slots,
                    lambda wave: cascade.ends.load(llr, wave),
                    read,
                    cancel,
                )

            return cascade.run(attempt)

        return self._each_block(block)

    def rest(self) -> None:
        with self.space.device.current():
            self.space.trim(_KEPT_BYTES)


class Simulation(_Chain):
    """A worker: the whole chain. A later pass draws its frames again, so none has to be kept."""

    def __init__(
        self,
        device: Device,
        budget: int,
        tables: Sequence[BlockTables],
        passes: Sequence[Pass],
        sender: Callable[[Ends], Sender],
    ) -> None:
        super().__init__(device, budget, tables, passes)
        with device.current():
            self._senders = [sender(cascade.ends) for cascade in self._cascades]
        first = self._senders[0]
        self._fused = passes[0].fused_program(first.parameters) if first.fusable else None
        # Later passes would add their LLRs to the first one's larger scratch.
        if self._fused and first.redraws and len(passes) == 1:
            for cascade in self._cascades:
                cascade.passes[0].layout = cascade.passes[0].layout.without_llrs()
        staged = [each.program for each in passes[bool(self._fused) :]]
        around = [first.program, first.ends.program] if staged else []
        self._load([*([self._fused] if self._fused else []), *staged, *around])
        # A batch of several passes is many short launches, and must be long for its last to fill a GPU.
        self.batch_seconds = 4.0 if device.resident_warps > 1 and len(passes) > 1 else 0.1

    @property
    def granule(self) -> int:
        return self._cascades[0].passes[0].layout.wave(self.space.budget)

    def _run_fused(self, placed: Placed, sender: Sender, frames: range, cancel: threading.Event) -> Outcome:
        assert self._fused
        ends, parts = placed.ends, []
        for piece in pieces(len(frames), placed.layout.fused_frames(self.space.budget), cancel):
            count = len(frames[piece])
            grid = placed.grid(count)
            room = grid.teams * placed.layout.footprint.frames
            sending = *sender.arguments(frames[piece]), np.int32(count), *sender.fused_buffers(room)
            decoding = placed.schedule, *placed.scratch(grid.teams), ends.codewords("decided", room)
            ends.device.launch(
                self._fused, "simulate_frames", grid, *sending, *decoding, ends.report.cleared(count)
            )
            parts.append(ends.report.read())
            parts[-1]["slot"] += piece.start
        return report.joined(parts)

    def run(self, frames: range, cancel: threading.Event) -> Outcome:
        def block(number: int) -> Outcome:
            cascade, sender = self._cascades[number], self._senders[number]

            def attempt(placed: Placed, slots: IntArray | None) -> Outcome:
                if slots is None and self._fused:
                    return self._run_fused(placed, sender, frames, cancel)
                chosen = np.arange(len(frames)) if slots is None else slots
                return cascade.staged(
                    placed, chosen, lambda wave: sender.send(frames, wave), cascade.ends.compare, cancel
                )

            return cascade.run(attempt)

        return self._each_block(block)
