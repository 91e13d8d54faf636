"""Puts a link, a decoder and a back end together as workers."""

import math
import threading
import time
from collections.abc import Iterable, Sequence
from typing import Protocol

from gpusim.backends import report
from gpusim.backends.device import pieces
from gpusim.backends.protocol import Backend, Worker
from gpusim.backends.report import Outcome
from gpusim.codes.code import Code, Link, Shape
from gpusim.decoders.method import ORACLE_LLRS_AT_ONCE, Method
from gpusim.simulation.weights import NOTHING
from gpusim.support.arrays import BitArray, FloatArray
from gpusim.support.checks import InputError
from gpusim.support.machine import format_bytes


def needed_bytes(shape: Shape, method: Method, lanes: int, budget: int) -> int:
    """For one worker. Refuses a decoder too large for the budget, before any memory is taken."""
    needed = method.least_bytes(shape, lanes) if lanes else method.oracle_bytes(shape)
    if needed > budget:
        lists = method.paths > 1
        raise InputError(
            f"code.length={shape.length}{f' with decoder.list_size={method.paths}' if lists else ''} needs "
            f"{format_bytes(needed)} of memory and {format_bytes(budget)} is free to use; lower "
            f"{'decoder.list_size or ' if lists else ''}code.length, or use a machine with more."
        )
    return needed


def check_fits(backend: Backend, shape: Shape, method: Method) -> int:
    return needed_bytes(shape, method, backend.lanes, backend.budget())


class Source(Protocol):
    """A Link, or anything else that sends a code's frames in NumPy."""

    @property
    def code(self) -> Code: ...

    def send(self, frames: range) -> tuple[BitArray, FloatArray]: ...


class OracleWorker:
    """The whole chain in NumPy, a frame to a row, sharing no logic with the kernels."""

    batch_seconds = 0.5

    def __init__(self, link: Source, method: Method) -> None:
        self._link, self._method = link, method
        self._at_once = max(1, ORACLE_LLRS_AT_ONCE // link.code.length)
        self.granule = max(1, min(self._at_once, 1024) // (1 if method.stages else method.paths))

    def run(self, frames: range, cancel: threading.Event) -> Outcome:
        parts = []
        for piece in pieces(len(frames), self._at_once, cancel):
            parts.append(self._method.judge(self._link.code, *self._link.send(frames[piece]), cancel))
            parts[-1]["slot"] += piece.start
        return report.joined(parts)


class PacedWorker:
    """For a user's decoder, which may take seconds for each frame, or for each call however few its frames.

    So batches start at one frame, and grow to half a second or a few times the quickest call. Ctrl-C waits for one.
    """

    granule = 1

    def __init__(self, worker: Worker) -> None:
        self._worker, self._quickest = worker, math.inf
        self.per_frame = getattr(worker, "per_frame", NOTHING)

    @property
    def batch_seconds(self) -> float:
        return max(0.5, 3 * self._quickest) if self._quickest < math.inf else 0.5

    def run(self, frames: range, cancel: threading.Event) -> Outcome:
        started = time.perf_counter()
        outcome = self._worker.run(frames, cancel)
        self._quickest = min(self._quickest, time.perf_counter() - started)
        return outcome


def paced(workers: Iterable[Worker], method: Method) -> Sequence[Worker]:
    """A user's decoder takes one call at a time, so more workers would only shrink its batches."""
    return [PacedWorker(next(iter(workers)))] if hasattr(method, "function") else list(workers)


def workers_for(backend: Backend, link: Link, method: Method) -> Sequence[Worker]:
    """Workers that can run at once, with their kernels compiled."""
    needed = check_fits(backend, link.code.shape, method)
    if not backend.lanes:
        return paced([OracleWorker(link, method)], method)
    return paced((method.worker(device, budget, link) for device, budget in backend.shares(needed)), method)
