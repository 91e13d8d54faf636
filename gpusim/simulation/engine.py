"""Runs one point: workers take batches in any order, and their frames are counted in index order."""

import collections
import concurrent.futures
import dataclasses
import math
import queue
import threading
import time
from collections.abc import Callable, Sequence

import numpy as np

from gpusim.backends.protocol import MAX_BATCH, Link, Outcome, Worker
from gpusim.codes.decoder import list_sizes
from gpusim.simulation.counts import Counts
from gpusim.simulation.stopping import Quota

_BATCHES_AHEAD = 8  # to each worker, so that one slow batch at the head of the line idles nobody
_WATCH_SECONDS = 0.1


def count_batch(outcome: Outcome, frames: int, errors_wanted: int, stages: int) -> Counts:
    """The counts of a batch, up to the frame that brings the last error wanted."""
    wrong = np.flatnonzero(outcome.bit_errors)
    if wrong.size >= errors_wanted:
        wrong = wrong[:errors_wanted]
        frames = int(outcome.slots[wrong[-1]]) + 1
    later = np.bincount(outcome.stage[outcome.slots < frames], minlength=stages)[1:].tolist()
    return Counts(
        frames,
        frame_errors=wrong.size,
        bit_errors=int(outcome.bit_errors[wrong].sum()),
        undetected_errors=int((~outcome.crc_failed[wrong]).sum()),
        frames_by_stage=(frames - sum(later), *later) if stages else (),
    )


class PointRun:
    """`counts` always covers a whole prefix of the quota's frames, so it outlives any interruption."""

    def __init__(self, link: Link, quota: Quota, counts: Counts | None = None) -> None:
        self.link, self.quota, self.counts = link, quota, counts or Counts()
        self._stages = len(list_sizes(link.decoder)) if link.decoder.name == "adaptive_scl" else 0
        self._cancel = threading.Event()
        self._idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        self._affordable = 0.0

    def _batch(self, frames: range) -> tuple[Outcome, int]:
        worker = self._idle.get()
        try:
            started = time.perf_counter()
            outcome = worker.run(frames, self._cancel)
            growth = min(worker.batch_seconds, self.quota.seconds / 4) / max(
                time.perf_counter() - started, 1e-9
            )
            self._affordable = len(frames) * min(growth, 8)
            return outcome, len(frames)
        finally:
            self._idle.put(worker)

    def _batch_size(self, workers: Sequence[Worker]) -> int:
        useful = self.quota.frames_left(self.counts) / (2 * len(workers))
        granule = max(worker.granule for worker in workers)
        return granule * max(1, math.ceil(min(self._affordable, useful, MAX_BATCH) / granule))

    def run(
        self, workers: Sequence[Worker], watch: Callable[[Counts], object] = lambda counts: None
    ) -> Counts:
        """Simulates until the quota is met, calling `watch` several times a second."""
        for worker in workers:
            self._idle.put(worker)
        pending: collections.deque[concurrent.futures.Future[tuple[Outcome, int]]] = collections.deque()
        ahead = self.quota.frames[self.counts.frames :]
        origin = time.perf_counter() - self.counts.seconds
        pool = concurrent.futures.ThreadPoolExecutor(len(workers), thread_name_prefix="gpusim")
        try:
            while not self.quota.met(self.counts):
                while ahead and len(pending) < _BATCHES_AHEAD * len(workers):
                    size = self._batch_size(workers)
                    pending.append(pool.submit(self._batch, ahead[:size]))
                    ahead = ahead[size:]
                new = Counts()
                if concurrent.futures.wait([pending[0]], _WATCH_SECONDS).done:
                    wanted = self.quota.frame_errors - self.counts.frame_errors
                    new = count_batch(*pending.popleft().result(), wanted, self._stages)
                self.counts = dataclasses.replace(self.counts + new, seconds=time.perf_counter() - origin)
                watch(self.counts)
        finally:
            self._cancel.set()
            pool.shutdown(cancel_futures=True)
        return self.counts
