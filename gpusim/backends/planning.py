"""How a kernel is laid on a device: teams, warps, frames to a launch, and their memory."""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

from gpusim.backends.device import Device, Grid

MAX_TEAM = 16
_CACHED_LLRS = 2**16
_WORK_PER_WAVE = 2**24
_WORK_PER_LAUNCH = 2**30


def ceiling(top: int, bottom: int) -> int:
    return -(-top // bottom)


class Footprint(NamedTuple):
    """What one team of a decoder's kernel takes. Sizes are in elements of four bytes."""

    frames: int
    reals: int
    words: int
    rows: int
    """Of its largest step, which the warps of a team share."""
    work: int
    """For one frame, in units in which SC's is the code's length."""
    shared_bytes: int = 0
    most_warps: int = MAX_TEAM
    """On a multiprocessor, by its registers: 12 for a ROOMY_KERNEL."""
    staged_llrs: int = _CACHED_LLRS
    """To a launch on a CPU. A decoder that reads them only once can have more than its cache holds."""


def _grid(resident_warps: int, teams: int, rows: int, most_warps: int = MAX_TEAM) -> Grid:
    """Too few teams to fill the device get more warps each, as far as there are rows for them.

    Their number divides a multiprocessor's, so that whole teams fill it.
    """
    wanted = min(max(1, round(resident_warps / teams)), most_warps)
    even = next(warps for warps in range(wanted, most_warps + 1) if most_warps % warps == 0)
    return Grid(teams, max(1, min(even, rows // 128)))


def group_grid(device: Device, frames: int, rows: int) -> Grid:
    """For the kernels that take a group of frames, one in each lane, to a team."""
    return _grid(device.resident_warps, min(ceiling(frames, device.lanes), device.resident_warps), rows)


@dataclass(frozen=True)
class Layout:
    footprint: Footprint
    length: int
    staged: int
    """Elements for each frame outside the team's scratch: its LLRs, and its codewords as sent and as decided."""
    lanes: int
    resident_warps: int = 1
    resident_teams: int = 1

    def on(self, resident_warps: int, resident_teams: int) -> "Layout":
        """A device that holds so many warps of a plain kernel, and so many teams by this one's shared memory."""
        warps = ceiling(resident_warps * self.footprint.most_warps, MAX_TEAM)
        return dataclasses.replace(self, resident_warps=warps, resident_teams=min(resident_teams, warps))

    def without_llrs(self) -> "Layout":
        """For a whole chain that stores none of the channel's, and so has room for more teams."""
        return dataclasses.replace(self, staged=self.staged - self.length)

    def bytes(self, teams: int) -> int:
        frames = ceiling(teams * self.footprint.frames, self.lanes) * self.lanes
        return 4 * (teams * (self.footprint.reals + self.footprint.words) + frames * self.staged)

    def most_teams(self, budget: int) -> int:
        enough = max(1, self.lanes // self.footprint.frames)  # teams that share a group of staged frames
        return max(1, min(self.resident_teams, budget * enough // self.bytes(enough)))

    def wave(self, budget: int) -> int:
        """Frames to a launch: on a GPU what fills it once, on a CPU what stays in cache and ends soon."""
        if self.resident_warps > 1:
            return self.most_teams(budget) * self.footprint.frames
        quick = max(1, _WORK_PER_WAVE // self.footprint.work // self.footprint.frames) * self.footprint.frames
        return min(max(self.lanes, self.footprint.frames, self.footprint.staged_llrs // self.length), quick)

    def fused_frames(self, budget: int) -> int:
        """Frames to a launch of a whole chain, whose teams take one group after another."""
        wave = self.wave(budget)
        return wave * max(1, min(_WORK_PER_LAUNCH // self.footprint.work, 2**20) // wave)

    def grid(self, frames: int, budget: int) -> Grid:
        teams = min(ceiling(frames, self.footprint.frames), self.most_teams(budget))
        return _grid(self.resident_warps, teams, self.footprint.rows, self.footprint.most_warps)
