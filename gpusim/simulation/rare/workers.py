"""Workers that send shifted frames to any decoder, and weigh those that it gets wrong."""

import functools
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gpusim.backends.device import Buffer, Device, Workspace, pieces
from gpusim.backends.protocol import Backend, Worker
from gpusim.backends.report import Outcome
from gpusim.codes.code import Link
from gpusim.codes.polar.launches import Ends, Sender, staged_elements
from gpusim.codes.polar.tables import code_tables
from gpusim.decoders.method import ORACLE_LLRS_AT_ONCE
from gpusim.kernels.source import program
from gpusim.simulation.rare.mixture import TILTS, Mixture
from gpusim.simulation.rare.oracle import ShiftedLink
from gpusim.simulation.rare.tables import TILT_SHIFT, mixture_tables
from gpusim.simulation.weights import NOTHING, Weights
from gpusim.simulation.workers import OracleWorker, check_fits, paced
from gpusim.support.arrays import FloatArray, IntArray

_CACHED_LLRS = 2**15
Weigh = Callable[[range, IntArray, threading.Event], FloatArray]


class ShiftedSender(Sender):
    fusable = False

    def __init__(self, mixture: Mixture, ends: Ends, link: Link) -> None:
        super().__init__(ends, link)
        self.program = program(
            "simulation/rare/kernel.cpp", FADES=self.parameters["FADES"], **ends.tables.parameters
        )
        self._mixture, self._schedule = map(ends.device.upload, mixture_tables(mixture, ends.tables.number))

    def buffers(self, frames: int) -> tuple[Buffer, ...]:
        rows = self.ends.rows
        patterns = rows("patterns", frames, self.ends.tables.length // 16 + self.sent_rows, np.uint32)
        return *super().buffers(frames), self._mixture, patterns, rows("draws", frames, 2, np.uint32)

    def weigh(self, count: int) -> tuple[FloatArray, IntArray, IntArray]:
        """Of the last `send`: ln of this block's part of the density ratio, the tilt's number, and the pairs."""
        ends, device = self.ends, self.ends.device
        _, _, sent, llrs, _, _, draws = self.buffers(count)
        scratch, ratios = (
            ends.rows(*each, np.float32)
            for each in (("tree", count, 2 * ends.tables.length), ("ratios", count, 1))
        )
        arguments = ends.table, self._mixture, self._schedule, np.int32(count), sent, llrs, scratch, ratios
        device.launch(self.program, "weigh_frames", ends.grid(count), *arguments)
        codes, pairs = (
            device.download(draws).reshape(-1, 2, device.lanes).swapaxes(0, 1).reshape(2, -1)[:, :count]
        )
        return device.download(ratios)[:count].astype(float), codes >> TILT_SHIFT & 31, pairs


def _bytes_to_weigh(link: Link) -> int:
    """For each frame."""
    shape = link.code.shape
    return 4 * (staged_elements(shape._replace(mapped=True)) + 3 * shape.mother_length)


class _Weigher:
    """Draws the wrong frames again, so that the others cost no weighing."""

    def __init__(self, mixture: Mixture, device: Device, budget: int, link: Link) -> None:
        code = mixture.family.tree.code
        self._mixture, self._space, self._bytes = mixture, Workspace(device, budget), _bytes_to_weigh(link)
        self._most = (
            _CACHED_LLRS // code.length
            if device.resident_warps == 1
            else device.resident_warps * device.lanes
        )
        with device.current():
            tables = code_tables(code, code.interleaved_for(link.stage))
            self._senders = [ShiftedSender(mixture, Ends(self._space, each), link) for each in tables]
            device.load([self._senders[0].program])

    def _wave(self, frames: range, slots: IntArray) -> FloatArray:
        log_ratio = np.full(slots.size, np.log(self._mixture.shares[0]))
        for sender in self._senders:
            sender.send(frames, slots)
            own, tilt, pairs = sender.weigh(slots.size)
            log_ratio = np.logaddexp(log_ratio, own)
        return np.exp(pairs * self._mixture.family.tree.log_pair_excess(np.take(TILTS, tilt)) - log_ratio)

    def __call__(self, frames: range, slots: IntArray, cancel: threading.Event) -> FloatArray:
        lanes = self._space.device.lanes

        def work() -> FloatArray:
            step = max(1, min(self._most, self._space.budget // self._bytes) // lanes) * lanes
            return np.concatenate(
                [self._wave(frames, slots[piece]) for piece in pieces(slots.size, step, cancel)]
            )

        return self._space.attempt(work, lanes * self._bytes)


def _oracle_weights(link: ShiftedLink, frames: range, slots: IntArray, cancel: threading.Event) -> FloatArray:
    indices = (frames.start + frames.step * slots).astype(np.uint64)
    step = max(1, ORACLE_LLRS_AT_ONCE // link.mixture.family.size)
    return np.concatenate([link.weights(indices[piece]) for piece in pieces(slots.size, step, cancel)])


class _Weighing:
    def __init__(self, worker: Worker, weigh: Weigh, per_frame: Weights) -> None:
        self.per_frame = per_frame
        self._worker, self._weigh, self.batch_seconds = worker, weigh, worker.batch_seconds

    @property
    def granule(self) -> int:
        return self._worker.granule

    def run(self, frames: range, cancel: threading.Event) -> Outcome:
        outcome = self._worker.run(frames, cancel)
        if (wrong := outcome["bit_errors"] > 0).any():
            outcome["weight"][wrong] = self._weigh(frames, outcome["slot"][wrong], cancel)
        return outcome


def shifted_workers(
    backend: Backend, shifted: ShiftedLink, method: Any, per_frame: Weights = NOTHING
) -> Sequence[Worker]:
    mixture = shifted.mixture
    link = Link(shifted.code, mixture.family.tree.stage, shifted.key)
    needed = check_fits(backend, link.code.shape, method)
    if not backend.lanes:
        worker = OracleWorker(shifted, method)
        return paced([_Weighing(worker, functools.partial(_oracle_weights, shifted), per_frame)], method)
    workers: list[Worker] = []
    for device, budget in backend.shares(needed + backend.lanes * _bytes_to_weigh(link)):
        spare = max(budget // 4, _CACHED_LLRS * 32) if device.resident_warps == 1 else budget // 4
        own = method.worker(
            device, budget - budget // 4, link, sender=functools.partial(ShiftedSender, mixture)
        )
        workers.append(_Weighing(own, _Weigher(mixture, device, spare, link), per_frame))
    return paced(workers, method)
