"""A point, the parts in which it was simulated, and how they merge without counting a frame twice."""

import collections
import dataclasses
import functools
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field

from gpusim.simulation.counts import Counts
from gpusim.simulation.frames import Shard

FORMAT_VERSION = 1


@dataclass(frozen=True, order=True)
class Curve:
    """What the points of one curve have in common."""

    code: str
    constructor: str
    options: str
    """The constructor's or the code's settings, such as "mu=256"."""
    channel: str
    decoder: str
    check_node: str
    length: int
    info_bits: int
    crc: str
    list_size: int


@dataclass(frozen=True, order=True)
class Point:
    curve: Curve
    ebn0_db: float
    point_id: str
    sc_bound: float | None = field(default=None, compare=False)
    code_file: str = field(default="", compare=False)


def point_id(curve: Curve, ebn0_db: float, code_fingerprint: str) -> str:
    """Starts with a letter, so that no spreadsheet takes it for a number."""
    identity = "\n".join(map(str, (*dataclasses.astuple(curve), round(ebn0_db * 10**6), code_fingerprint)))
    return "p" + hashlib.sha256(identity.encode(errors="replace")).hexdigest()[:16]


@dataclass(frozen=True)
class Part:
    """The first `counts.frames` frames of one shard of one seed."""

    seed: int
    shard: Shard
    backend: str
    counts: Counts


@dataclass(frozen=True)
class Row:
    point: Point
    parts: tuple[Part, ...]

    @functools.cached_property
    def counted(self) -> list[Part]:
        """Parts with no frame in common: where a seed was split in several ways, the way with most frames."""
        frames: dict[int, collections.Counter[int]] = collections.defaultdict(collections.Counter)
        for part in self.parts:
            frames[part.seed][part.shard.count] += part.counts.frames
        return [part for part in self.parts if part.shard.count == frames[part.seed].most_common(1)[0][0]]

    @functools.cached_property
    def counts(self) -> Counts:
        return sum((part.counts for part in self.counted), Counts())

    @property
    def ber(self) -> float:
        return self.counts.bit_errors / max(self.counts.frames * self.point.curve.info_bits, 1)


def merge(rows: Iterable[Row]) -> list[Row]:
    """One row a point. Of two parts of the same shard and seed, the longer holds the shorter's frames."""
    longest: dict[Point, dict[tuple[int, Shard], Part]] = {}
    for row in rows:
        parts = longest.setdefault(row.point, {})
        for part in row.parts:
            known = parts.get((part.seed, part.shard))
            if known is None or part.counts.frames > known.counts.frames:
                parts[part.seed, part.shard] = part
    return [
        Row(point, tuple(part for _, part in sorted(longest[point].items()))) for point in sorted(longest)
    ]
