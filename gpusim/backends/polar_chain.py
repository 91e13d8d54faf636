"""Launches the polar kernels, the same way on every device."""

import threading
from collections.abc import Callable, Iterator

import numpy as np

from gpusim.backends.device import Buffer, Device, Workspace
from gpusim.backends.launching import Failures, Report, frame_arguments, link_arguments
from gpusim.backends.planning import Layout, shared_bytes
from gpusim.backends.protocol import CancelledError, Link, Outcome
from gpusim.codes.decoder import Decoder, list_sizes
from gpusim.codes.polar import PolarCode
from gpusim.kernels.list_schedule import list_schedule, pauses
from gpusim.kernels.sc_schedule import sc_schedule
from gpusim.kernels.source import Program, program
from gpusim.kernels.tables import code_table
from gpusim.support.arrays import IntArray

LINK = program("link.cpp")


def decoder_program(list_size: int, check_node: str) -> Program:
    exact = check_node == "exact"
    return (
        program("sc.cpp", EXACT=exact)
        if list_size == 1
        else program("list.cpp", EXACT=exact, LIST_SIZE=list_size)
    )


def polar_team_bytes(length: int, decoder: Decoder, lanes: int) -> int:
    return max(Layout(length, size, lanes, 1, 1).bytes(1) for size in list_sizes(decoder))


class Tables:
    """What the kernels read of a code, made once for all workers."""

    def __init__(self, code: PolarCode, decoder: Decoder) -> None:
        self.code, self.decoder = code, decoder
        self.sizes = list_sizes(decoder)
        self.table = code_table(code)
        self.schedules = {}
        if self.sizes[0] == 1:
            self.schedules["sc.cpp"] = sc_schedule(code)
        if self.sizes[-1] > 1:
            self.schedules["list.cpp"] = list_schedule(code, exact=decoder.check_node == "exact")


def _adaptively(sizes: tuple[int, ...], attempt: Callable[[int, IntArray | None], Failures]) -> Outcome:
    """Tries each list size on the slots that failed their CRC at the one before; at first, on all."""
    parts, slots = [], None
    for stage, size in enumerate(sizes):
        failures = attempt(size, slots)
        if slots is not None:
            failures = failures.spread_over(slots)
        again = failures.crc_failed & (size < sizes[-1])
        ended = Outcome(*failures, np.full(again.size, stage))
        parts.append(Outcome._make(column[~again] for column in ended))
        slots = failures.slots[again]
        if not slots.size:
            break
    return Outcome.joined(parts)


class PolarChain:
    def __init__(self, device: Device, budget: int, tables: Tables) -> None:
        self._device, self._code, self._sizes = device, tables.code, tables.sizes
        self._programs = {size: decoder_program(size, tables.decoder.check_node) for size in tables.sizes}
        self._layouts = {
            size: Layout(
                self._code.length,
                size,
                device.lanes,
                device.resident_warps,
                device.resident_teams(shared_bytes(size)),
            )
            for size in self._sizes
        }
        exact = tables.decoder.check_node == "exact"
        self._pauses = {
            size: pauses(tables.schedules["list.cpp"], layout.pieces(exact))
            for size, layout in self._layouts.items()
            if size > 1
        }
        self._cancel = threading.Event()
        self._least_bytes = polar_team_bytes(self._code.length, tables.decoder, device.lanes)
        # Buffers outlive their stage, and one stage's largest is not another's.
        self._space = Workspace(device, budget if len(self._sizes) == 1 else budget * 2 // 3)
        self._report = Report(self._space)
        with device.current():
            device.load([*self._programs.values(), *([LINK] if self._sizes[-1] > 1 else [])])
            self._table = device.upload(tables.table)
            self._schedules = {file: device.upload(steps.ravel()) for file, steps in tables.schedules.items()}

    @property
    def granule(self) -> int:
        return self._layouts[self._sizes[0]].wave(self._space.budget)

    def simulate(self, link: Link, frames: range, cancel: threading.Event) -> Outcome:
        self._cancel = cancel

        def attempt(size: int, slots: IntArray | None) -> Failures:
            if size == 1:
                step = self._layouts[1].sc_frames(self._space.budget)
                return Failures.joined(
                    [self._simulate_sc(link, frames, piece) for piece in self._cut(len(frames), step)]
                )
            waves = self._waves(size, np.arange(len(frames)) if slots is None else slots)
            return Failures.joined([self._simulate_lists(link, frames, size, wave) for wave in waves])

        return self._space.attempt(lambda: _adaptively(self._sizes, attempt), self._least_bytes)

    def decode(self, llr: Buffer, payloads: Buffer) -> Outcome:
        """Fills payloads (frames, K) from LLRs (frames, N). The outcome has no bit errors."""

        def work() -> Outcome:
            self._device.load([LINK])
            positions = self._device.upload(self._code.payload_positions.astype(np.uint32))

            def attempt(size: int, slots: IntArray | None) -> Failures:
                waves = self._waves(size, np.arange(len(llr)) if slots is None else slots)
                return Failures.joined([self._decode(llr, positions, payloads, size, wave) for wave in waves])

            return _adaptively(self._sizes, attempt)

        return self._space.attempt(work, self._least_bytes)

    def _cut(self, count: int, step: int) -> Iterator[slice]:
        for start in range(0, count, step):
            if self._cancel.is_set():
                raise CancelledError
            yield slice(start, start + step)

    def _waves(self, size: int, slots: IntArray) -> Iterator[IntArray]:
        return (slots[piece] for piece in self._cut(slots.size, self._layouts[size].wave(self._space.budget)))

    def _scratch(self, layout: Layout, teams: int) -> tuple[Buffer, Buffer]:
        reals = self._space.buffer("reals", teams * layout.team_reals, np.float32)
        return reals, self._space.buffer("words", teams * layout.team_words, np.uint32)

    def _staged(self, name: str, layout: Layout, frames: int) -> Buffer:
        values = layout.groups(frames) * layout.lanes * layout.length
        if name == "llrs":
            return self._space.buffer(name, values, np.float32)
        return self._space.buffer(name, values // 32, np.uint32)

    def _simulate_sc(self, link: Link, frames: range, piece: slice) -> Failures:
        layout, count = self._layouts[1], len(frames[piece])
        grid = layout.grid(count, self._space.budget)
        tables = self._table, self._schedules["sc.cpp"]
        arguments = *link_arguments(link), *frame_arguments(frames[piece]), np.int32(count)
        buffers = *self._scratch(layout, grid.teams), self._report.cleared(count)
        self._device.launch(self._programs[1], "simulate_sc", grid, *tables, *arguments, *buffers)
        failures = self._report.read()
        return failures._replace(slots=failures.slots + piece.start)

    def _simulate_lists(self, link: Link, frames: range, size: int, slots: IntArray) -> Failures:
        layout, count = self._layouts[size], np.int32(slots.size)
        grid = layout.group_grid(slots.size)
        sent, llrs = self._staged("sent", layout, slots.size), self._staged("llrs", layout, slots.size)
        picks = self._device.upload(slots.astype(np.uint32))
        arguments = *link_arguments(link), *frame_arguments(frames), picks, count
        self._device.launch(LINK, "send_frames", grid, self._table, *arguments, sent, llrs)
        decided = self._decode_staged(size, slots.size, llrs)
        report = self._report.cleared(slots.size)
        self._device.launch(LINK, "compare_frames", grid, self._table, count, sent, decided, report)
        return self._report.read().among(slots)

    def _decode(
        self, given: Buffer, positions: Buffer, payloads: Buffer, size: int, slots: IntArray
    ) -> Failures:
        layout, count = self._layouts[size], np.int32(slots.size)
        grid = layout.group_grid(slots.size)
        picks, llrs = self._device.upload(slots.astype(np.uint32)), self._staged("llrs", layout, slots.size)
        self._device.launch(LINK, "load_frames", grid, self._table, given, picks, count, llrs)
        decided = self._decode_staged(size, slots.size, llrs)
        arguments = positions, np.int32(self._code.info_bits), picks, count, decided, payloads
        self._device.launch(
            LINK, "store_frames", grid, self._table, *arguments, self._report.cleared(slots.size)
        )
        return self._report.read().among(slots)

    def _decode_staged(self, size: int, count: int, llrs: Buffer) -> Buffer:
        layout, kernels = self._layouts[size], self._programs[size]
        grid = layout.grid(count, self._space.budget)
        decided = self._staged("decided", layout, count)
        tables = self._table, self._schedules[kernels.file]
        arguments = np.int32(count), llrs, *self._scratch(layout, grid.teams), decided
        if size == 1:
            self._device.launch(kernels, "decode_frames", grid, *tables, *arguments)
            return decided
        # A team's scratch holds one paused walk.
        ends = self._pauses[size][0 if count <= grid.teams * layout.frames_per_team else -1 :]
        for piece in self._cut(len(ends), 1):
            span = np.int32(piece.start > 0), np.int32(ends[piece.start])
            self._device.launch(kernels, "decode_frames", grid, *tables, *span, *arguments)
            if piece.stop < len(ends):
                self._device.download(decided[:1])  # waits, so that a cancelled walk has queued no more
        return decided
