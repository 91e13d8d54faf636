"""Two chains on the same frames: which of them failed each frame, and the ratio of their error rates."""

import dataclasses
import math
import threading
from dataclasses import dataclass

import numpy as np

from gpusim.backends import report
from gpusim.backends.protocol import Worker
from gpusim.backends.report import Outcome
from gpusim.simulation.counts import Counts
from gpusim.simulation.stopping import Quota
from gpusim.support.roots import root_between

_Z = 1.959964
_FIRST, _OTHER = 1, 2
NO_PAIRS = Counts(frames_by_stage=(0, 0, 0, 0))
"""A frame's stage is the sum of _FIRST and _OTHER over the chains that failed it."""


def _least_ratio(both: int, only_first: int, only_other: int) -> float:
    """Nam and Blackwelder's score limit (Statistics in Medicine 21, 2002), in which the frames that neither
    fails cancel. Half the largest step of the statistic is taken off it, as few discordant frames need."""
    first, other, either = both + only_first, both + only_other, both + only_first + only_other

    def excess(log_ratio: float) -> float:
        ratio = math.exp(log_ratio)
        a, b, c = 1 + ratio, other * ratio**2 - first - 2 * only_other, only_other * (1 - ratio) * either
        likeliest = (math.sqrt(max(b * b - 4 * a * c, 0)) - b) / (2 * a)  # of only_other, given the ratio
        variance = max(a * likeliest + either * (ratio - 1), 0)
        return first - ratio * other - max(1, ratio) / 2 - _Z * math.sqrt(variance)

    if not first:
        return 0.0
    high = math.log(first / max(other, 0.5))
    low = next((end for end in (high - 1, high - 8) if excess(end) > 0), None)
    return 0.0 if low is None else math.exp(root_between(excess, low, high, 1e-9))


@dataclass(frozen=True)
class Comparison:
    """Of `frames`, those that both chains failed, and those that only one of them did."""

    frames: int = 0
    both: int = 0
    only_first: int = 0
    only_other: int = 0

    @staticmethod
    def of(pairs: Counts) -> "Comparison":
        by_stage = pairs.frames_by_stage
        return Comparison(pairs.frames, by_stage[_FIRST + _OTHER], by_stage[_FIRST], by_stage[_OTHER])

    @property
    def bler(self) -> float:
        return (self.both + self.only_first) / max(self.frames, 1)

    @property
    def other_bler(self) -> float:
        return (self.both + self.only_other) / max(self.frames, 1)

    @property
    def ratio(self) -> float:
        """`bler` over `other_bler`: below 1 where the first is better, and NaN with no errors."""
        return self.bler / self.other_bler if self.other_bler else math.inf if self.bler else math.nan

    @property
    def ratio_low(self) -> float:
        """The lower end of the 95% interval."""
        return _least_ratio(self.both, self.only_first, self.only_other)

    @property
    def ratio_high(self) -> float:
        inverse = _least_ratio(self.both, self.only_other, self.only_first)
        return 1 / inverse if inverse else math.inf

    def __str__(self) -> str:
        return (
            f"BLER {self.bler:.3e} against {self.other_bler:.3e} on {self.frames} frames: "
            f"ratio {self.ratio:.4g}, 95% interval {self.ratio_low:.4g} to {self.ratio_high:.4g}"
        )


class PairWorker:
    def __init__(self, first: Worker, other: Worker) -> None:
        self._workers = {_FIRST: first, _OTHER: other}

    @property
    def granule(self) -> int:
        return min(worker.granule for worker in self._workers.values())

    @property
    def batch_seconds(self) -> float:
        return sum(worker.batch_seconds for worker in self._workers.values())

    def run(self, frames: range, cancel: threading.Event) -> Outcome:
        stages = np.zeros(len(frames), np.uint8)
        for mark, worker in self._workers.items():
            outcome = worker.run(frames, cancel)
            stages[outcome["slot"][outcome["bit_errors"] > 0]] += mark
        slots = np.flatnonzero(stages)
        return report.outcome_of(slots, bit_errors=1, stage=stages[slots])


def of_the_better(pairs: Counts) -> Counts:
    found = Comparison.of(pairs)
    return dataclasses.replace(pairs, frame_errors=found.both + min(found.only_first, found.only_other))


class PairQuota(Quota):
    """The errors are wanted of each chain."""

    def met(self, counts: Counts) -> bool:
        return super().met(of_the_better(counts))

    def frames_left(self, counts: Counts) -> float:
        return super().frames_left(of_the_better(counts))

    def frames_wanted(self, counts: Counts, outcome: Outcome, frames: int) -> int:
        by_stage, ends = counts.frames_by_stage, [1]
        for mark in (_FIRST, _OTHER):
            wanted = self.frame_errors - by_stage[mark] - by_stage[_FIRST + _OTHER]
            wrong = outcome["slot"][outcome["stage"] & mark > 0]
            if wanted > 0:
                ends.append(int(wrong[wanted - 1]) + 1 if wrong.size >= wanted else frames)
        return max(ends)
