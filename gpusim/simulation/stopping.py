"""When a point ends."""

import bisect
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
    """A point ends at the first limit that it reaches. None is no limit.

    Args:
        relative_error: half the 95% interval over the estimate. "auto" is no limit, but 0.2 with the rare-event
            estimator. Where there is one, it takes the place of the default of `frame_errors`.
    """

    frame_errors: float | None = 300
    max_frames: float | None = 1e8
    max_seconds: float | None = None
    relative_error: float | str | None = "auto"

    def __post_init__(self) -> None:
        for name in ("frame_errors", "max_frames"):
            if (limit := getattr(self, name)) is not None:
                object.__setattr__(self, name, checks.whole_number(f"stop.{name}", limit, 1, NEVER))
        if self.max_seconds is not None:
            checks.positive_number("stop.max_seconds", self.max_seconds)
        if self.relative_error not in ("auto", None):
            object.__setattr__(
                self, "relative_error", checks.number("stop.relative_error", self.relative_error, 1e-9, 1)
            )
        elif self.frame_errors is None and self.max_frames is None and self.max_seconds is None:
            raise InputError(
                "stop sets no limit; give stop.frame_errors, stop.max_frames, stop.max_seconds or stop.relative_error."
            )

    def errors_beside(self, relative_error: object) -> float | None:
        return (
            None
            if isinstance(relative_error, float) and self.frame_errors == Stop.frame_errors
            else self.frame_errors
        )


def _errors_for(relative_error: float) -> int:
    """The fewest whose interval is that narrow at any BLER; it is widest in Poisson's limit."""
    from scipy import special

    def suffice(errors: int) -> bool:
        width = special.gammaincinv(errors + 1, 0.975) - special.gammaincinv(errors, 0.025)
        return bool(width <= 2 * errors * relative_error)

    return bisect.bisect_left(
        range(NEVER), True, lo=1, hi=min(NEVER, int(10 + 6 / relative_error**2)), key=suffice
    )


class Quota:
    """One shard's share of a point: its frames, and its part of the errors."""

    def __init__(self, stop: Stop, shard: Shard) -> None:
        self.frames = shard.frames(int(stop.max_frames or NEVER))
        for_precision = _errors_for(stop.relative_error) if isinstance(stop.relative_error, float) else NEVER
        errors = min(int(stop.errors_beside(stop.relative_error) or NEVER), for_precision)
        self.frame_errors = -(-errors // shard.count)
        self.seconds = stop.max_seconds or math.inf

    def precise(self, counts: Counts) -> bool:
        return counts.frame_errors >= self.frame_errors

    def met(self, counts: Counts) -> bool:
        out_of_time = counts.frames > 0 and counts.seconds >= self.seconds
        return counts.frames >= len(self.frames) or self.precise(counts) or out_of_time

    def next_look(self, frames: int) -> int:
        """Where a batch that starts after `frames` must end at the latest."""
        return NEVER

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
