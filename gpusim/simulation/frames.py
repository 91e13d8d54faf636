"""Which frames a job simulates, and from which random numbers."""

import hashlib
from dataclasses import dataclass

from gpusim.channels.levels import Level
from gpusim.kernels.philox import Key
from gpusim.support import checks


def philox_key(seed: int, level: Level) -> Key:
    """The same for every code and decoder, so that they are compared on the same noise."""
    point = round(level.value * 10**6) if level.axis == "ebn0_db" else f"{level.axis} {level.value:.9g}"
    return key_of(f"{seed} {point}")


def key_of(text: str) -> Key:
    digest = hashlib.sha256(text.encode()).digest()
    return int.from_bytes(digest[:4], "little"), int.from_bytes(digest[4:8], "little")


@dataclass(frozen=True, order=True)
class Shard:
    """The frames whose index leaves the remainder `index` on division by `count`."""

    index: int = 0
    count: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "count", checks.whole_number("shard.count", self.count, 1, 2**20))
        key = f"with shard.count={self.count}, shard.index"
        object.__setattr__(self, "index", checks.whole_number(key, self.index, 0, self.count - 1))

    def frames(self, limit: int) -> range:
        return range(self.index, limit, self.count)


WHOLE = Shard()
