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

from gpusim.backends.protocol import Worker
from gpusim.backends.report import Outcome
from gpusim.simulation.counts import Counts
from gpusim.simulation.stopping import Quota
from gpusim.simulation.weights import NOTHING, weights_of

MAX_BATCH = 2**22
_BATCHES_AHEAD = 8  # to each worker, so that one slow batch at the head of the line idles nobody
_WATCH_SECONDS = 0.1


def count_batch(outcome: Outcome, frames: int, kind: Counts) -> Counts:
    """The counts of a batch's first `frames`, with the fields that `kind` has; its weights are each frame's."""
    outcome, stages = outcome[outcome["slot"] < frames], len(kind.frames_by_stage)
    wrong = outcome[outcome["bit_errors"] > 0]
    later = np.bincount(outcome["stage"], minlength=stages)[1:].tolist()
    return Counts(
        frames,
        frame_errors=wrong.size,
        bit_errors=int(wrong["bit_errors"].sum()),
        undetected_errors=int((~wrong["crc_failed"]).sum()),
        frames_by_stage=(frames - sum(later), *later) if stages else (),
        ml_errors=None if kind.ml_errors is None else int(wrong["likelier"].sum()),
        weights=None if kind.weights is None else weights_of(wrong) + kind.weights.repeated(frames),
    )


class PointRun:
    """`counts` always covers a whole prefix of the quota's frames, so it outlives any interruption."""

    def __init__(self, quota: Quota, no_counts: Counts, earlier: Counts | None = None) -> None:
        self.quota, self._kind = quota, no_counts
        self.counts = dataclasses.replace(earlier, origins=no_counts.origins) if earlier else no_counts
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
        if self._kind.weights:
            self._kind = dataclasses.replace(self._kind, weights=getattr(workers[0], "per_frame", NOTHING))
        for worker in workers:
            self._idle.put(worker)
        pending: collections.deque[concurrent.futures.Future[tuple[Outcome, int]]] = collections.deque()
        ahead = self.quota.frames[self.counts.frames :]
        origin = time.perf_counter() - self.counts.seconds
        pool = concurrent.futures.ThreadPoolExecutor(len(workers), thread_name_prefix="gpusim")
        try:
            while not self.quota.met(self.counts):
                while ahead and len(pending) < _BATCHES_AHEAD * len(workers):
                    start = len(self.quota.frames) - len(ahead)
                    size = min(self._batch_size(workers), self.quota.next_look(start) - start)
                    pending.append(pool.submit(self._batch, ahead[:size]))
                    ahead = ahead[size:]
                counts = self.counts
                if concurrent.futures.wait([pending[0]], _WATCH_SECONDS).done:
                    outcome, size = pending.popleft().result()
                    counts += count_batch(
                        outcome, self.quota.frames_wanted(counts, outcome, size), self._kind
                    )
                self.counts = dataclasses.replace(counts, seconds=time.perf_counter() - origin)
                watch(self.counts)
        finally:
            self._cancel.set()
            pool.shutdown(cancel_futures=True)
        return self.counts
