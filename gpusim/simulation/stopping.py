"""When a point ends."""

import math
from dataclasses import dataclass

from gpusim.backends.report import Outcome
from gpusim.simulation.counts import Counts
from gpusim.simulation.frames import Shard
from gpusim.support import checks
from gpusim.support.checks import InputError

NEVER = 2**62


@dataclass(frozen=True)
class Stop:
    """A point ends at the first limit that it reaches. None is no limit."""

    frame_errors: float | None = 300
    max_frames: float | None = 1e8
    max_seconds: float | None = None

    def __post_init__(self) -> None:
        for name in ("frame_errors", "max_frames"):
            if (limit := getattr(self, name)) is not None:
                object.__setattr__(self, name, checks.whole_number(f"stop.{name}", limit, 1, NEVER))
        if self.max_seconds is not None:
            checks.positive_number("stop.max_seconds", self.max_seconds)
        elif self.frame_errors is None and self.max_frames is None:
            raise InputError(
                "stop sets no limit; give stop.frame_errors, stop.max_frames or stop.max_seconds."
            )


class Quota:
    """One shard's share of a point: its frames, and its part of the errors."""

    def __init__(self, stop: Stop, shard: Shard) -> None:
        self.frames = shard.frames(int(stop.max_frames or NEVER))
        self.frame_errors = -(-int(stop.frame_errors or NEVER) // shard.count)
        self.seconds = stop.max_seconds or math.inf

    def met(self, counts: Counts) -> bool:
        out_of_time = counts.frames > 0 and counts.seconds >= self.seconds
        return counts.frames >= len(self.frames) or counts.frame_errors >= self.frame_errors or out_of_time

    def frames_wanted(self, counts: Counts, outcome: Outcome, frames: int) -> int:
        """Of the batch that follows `counts`: all its frames, or those up to the one that meets the quota."""
        wrong, wanted = outcome["slot"][outcome["bit_errors"] > 0], self.frame_errors - counts.frame_errors
        return int(wrong[wanted - 1]) + 1 if wrong.size >= wanted else frames

    def frames_left(self, counts: Counts) -> float:
        """An estimate. Before the first error, it takes the next frame to bring one."""
        per_error = max(counts.frames, 1) / max(counts.frame_errors, 1)
        return max(
            0, min(len(self.frames) - counts.frames, (self.frame_errors - counts.frame_errors) * per_error)
        )

    def seconds_left(self, counts: Counts) -> float:
        by_frames = self.frames_left(counts) * counts.seconds / max(counts.frames, 1)
        return max(0, min(by_frames, self.seconds - counts.seconds))
