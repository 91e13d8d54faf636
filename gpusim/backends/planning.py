"""How a polar decoder is laid on a device: teams, warps, frames to a launch, and their memory."""

from dataclasses import dataclass

from gpusim.backends.device import Grid
from gpusim.kernels.tables import SHORTEST

MAX_TEAM = 16
_CACHED_LLRS = 2**16
_PATH_LLRS_PER_LAUNCH = 2**24
_PATH_LLRS_PER_PIECE = 2**22
_SC_LLRS_PER_LAUNCH = 2**30


def shared_bytes(list_size: int) -> int:
    """LeafScratch in polar/list_leaves.hpp."""
    return 0 if list_size == 1 else 48 * max(list_size, 32)


def _ceiling(top: int, bottom: int) -> int:
    return -(-top // bottom)


@dataclass(frozen=True)
class Layout:
    """One list size of one code length, on a device. Sizes are in elements of four bytes."""

    true_length: int
    list_size: int
    lanes: int
    resident_warps: int
    resident_teams: int

    @property
    def length(self) -> int:
        return max(self.true_length, SHORTEST)

    @property
    def frames_per_team(self) -> int:
        return max(1, self.lanes // self.list_size)

    @property
    def team_reals(self) -> int:
        return self.length * (2 * self.lanes if self.list_size == 1 else max(self.lanes, self.list_size))

    @property
    def team_words(self) -> int:
        if self.list_size == 1:
            return self.length // 16 * self.lanes
        return (self.length // 8 + 64) * max(self.lanes, self.list_size)

    def groups(self, frames: int) -> int:
        return _ceiling(frames, self.lanes)

    def _staged_bytes(self, frames: int) -> int:
        """LLRs, and codewords as sent and as decided."""
        return 4 * self.groups(frames) * self.lanes * (self.length + self.length // 16)

    def bytes(self, teams: int) -> int:
        scratch = 4 * teams * (self.team_reals + self.team_words)
        return scratch + (self._staged_bytes(teams * self.frames_per_team) if self.list_size > 1 else 0)

    def most_teams(self, budget: int) -> int:
        enough = self.lanes // self.frames_per_team  # teams that share a group of staged frames
        return max(1, min(self.resident_teams, budget * enough // self.bytes(enough)))

    def wave(self, budget: int) -> int:
        """Frames to a launch: on a GPU what fills it once, on a CPU what stays in cache and ends soon."""
        if self.resident_warps > 1:
            return self.most_teams(budget) * self.frames_per_team
        quick = max(self.frames_per_team, _PATH_LLRS_PER_LAUNCH // (self.list_size * self.length))
        return min(max(self.lanes, _CACHED_LLRS // self.length), quick)

    def sc_frames(self, budget: int) -> int:
        """Frames to a launch of the SC chain, whose teams take one group after another."""
        wave = self.wave(budget)
        return wave * max(1, min(_SC_LLRS_PER_LAUNCH // self.length, 2**20) // wave)

    def pieces(self, exact: bool) -> int:
        """Launches to one walk of the list decoder, so that each is far shorter than a display's watchdog."""
        return _ceiling(self.length * self.list_size * (4 if exact else 1), _PATH_LLRS_PER_PIECE)

    def grid(self, frames: int, budget: int) -> Grid:
        return self._with_warps(min(_ceiling(frames, self.frames_per_team), self.most_teams(budget)))

    def group_grid(self, frames: int) -> Grid:
        """For the kernels that need no scratch and take a group of frames to a team."""
        return self._with_warps(min(self.groups(frames), self.resident_warps))

    def _with_warps(self, teams: int) -> Grid:
        """Too few teams to fill the device get more warps each, as far as the code has rows for them."""
        rows = self.length * max(1, self.list_size // self.lanes)
        return Grid(teams, max(1, min(_ceiling(self.resident_warps, teams), MAX_TEAM, rows // 128)))
