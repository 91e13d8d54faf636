"""When a rare-event point ends: at the first of some fixed numbers of frames at which it is sound and precise."""

import bisect
import dataclasses
import math

from gpusim.backends.report import Outcome
from gpusim.simulation.counts import Counts
from gpusim.simulation.frames import Shard
from gpusim.simulation.stopping import NEVER, Quota, Stop
from gpusim.simulation.weights import LARGEST_SOUND_SHARE, LEAST_EFFECTIVE_ERRORS

RELATIVE_ERROR = 0.2
_CHECKPOINTS = [64 * round(16 * 1.125**step) for step in range(310)]
"""Looking at every frame would stop just where the weights happen to look tame, and would depend on batches."""


class RareQuota(Quota):
    """A shard is judged as if all shards had given what it has. An error limit counts effective errors."""

    def __init__(self, stop: Stop, shard: Shard, least_frames: int) -> None:
        super().__init__(stop, shard)
        self._shards, self._least_frames = shard.count, least_frames
        self._relative_error = RELATIVE_ERROR if stop.relative_error == "auto" else stop.relative_error
        self._effective_errors = stop.errors_beside(self._relative_error) or NEVER

    def _shortfall(self, counts: Counts) -> float:
        """About how many times these frames it takes; at most 1 if they suffice."""
        if not (counts.weights and counts.weights.squares):
            return 2.0
        # More frames would not bring a point within reach, so it ends as any other does, and is flagged.
        weights = dataclasses.replace(counts.weights, looseness=0).repeated(self._shards)
        frames = counts.frames * self._shards
        low, high = weights.interval(frames)
        ends = [self._effective_errors / weights.effective_errors]
        if isinstance(self._relative_error, float):
            reached = (
                (high - low) * frames / (2 * weights.frame_errors)
                if weights.sound
                else 2 / math.sqrt(weights.effective_errors)
            )
            ends.append((reached / self._relative_error) ** 2)
        if weights.sound:
            return min(ends)
        return max(
            1.1,
            min(ends),
            LEAST_EFFECTIVE_ERRORS / weights.effective_errors,
            weights.largest_share / LARGEST_SOUND_SHARE,
        )

    def precise(self, counts: Counts) -> bool:
        looks = counts.frames in _CHECKPOINTS and counts.frames * self._shards >= self._least_frames
        return looks and self._shortfall(counts) <= 1

    def next_look(self, frames: int) -> int:
        return _CHECKPOINTS[bisect.bisect(_CHECKPOINTS, frames)]

    def frames_wanted(self, counts: Counts, outcome: Outcome, frames: int) -> int:
        return frames

    def frames_left(self, counts: Counts) -> float:
        wanted = max(counts.frames * self._shortfall(counts), self.next_look(counts.frames))
        return 0 if self.met(counts) else min(wanted, len(self.frames)) - counts.frames
