"""The parts in which a point was simulated, what they say, and how they merge without counting a frame twice."""

import collections
import functools
from collections.abc import Iterable
from dataclasses import dataclass

from gpusim.results.points import Point
from gpusim.simulation.counts import Counts
from gpusim.simulation.frames import Shard

INFERRED = "set"
"""Starts a digest that was inferred for a row of format 1, from its information set."""
FOREIGN_BACKENDS = ("aff3ct", "unknown")
_DOUBT = 10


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
    """Empty for a row of someone's table that has rates alone."""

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
    def bler(self) -> float | None:
        return self.counts.bler if self.parts else self.point.notes.get("bler")

    @property
    def ber(self) -> float | None:
        counts, info_bits = self.counts, self.point.curve.info_bits
        if "ber" in self.point.notes and len(self.parts) <= 1:
            return self.point.notes["ber"]
        if self.parts and info_bits and (counts.bit_errors or not counts.frame_errors):
            return counts.per_frame("bit_errors") / info_bits
        return None

    @property
    def ml_bound(self) -> float | None:
        """The rate of errors that maximum likelihood would make too."""
        return None if self.counts.ml_errors is None else self.counts.per_frame("ml_errors")

    @property
    def mean_stage(self) -> float | None:
        """The mean list size, or number of passes or iterations. Weighted frames are not typical, and have none."""
        by_stage = self.counts.frames_by_stage
        if not by_stage or self.counts.weights:
            return None
        lists = self.point.notes.get("stages", "list_size") == "list_size"
        total = sum(frames * (1 << stage if lists else stage + 1) for stage, frames in enumerate(by_stage))
        return total / self.counts.frames

    @functools.cached_property
    def flag(self) -> str:
        """Why a weighted estimate is not to be trusted: "below_bound", "beyond_reach" or "unsound". Else empty."""
        if not self.counts.weights:
            return ""
        if self.counts.bler_high < self.point.notes.get("lower_bound", 0):
            return "below_bound"
        if self.counts.weights.beyond_reach:
            return "beyond_reach"
        return "" if self.counts.weights.sound else "unsound"

    @functools.cached_property
    def interval(self) -> tuple[float, float] | None:
        """Of the BLER, at 95%. A flagged row's reaches a factor of ten beyond the estimate and its lower bound."""
        if not self.parts:
            return None
        low, high = self.counts.bler_low, self.counts.bler_high
        if not self.flag:
            return low, high
        least = max(self.counts.bler, self.point.notes.get("lower_bound", 0))
        return min(low, self.counts.bler / _DOUBT), min(max(high, least * _DOUBT), 1.0)


def certainty(digest: str) -> int:
    return 0 if not digest else 1 if digest.startswith(INFERRED) else 2


def _adopted(rows: list[Row]) -> Iterable[Row]:
    """Format 1 kept no digests. Its row belongs to each curve that is known to have a point of that id."""
    digests = collections.defaultdict(set)
    for row in rows:
        if row.point.curve.digest and row.point.point_id:
            digests[row.point.under("")].add(row.point.curve.digest)
    for row in rows:
        known = digests.get(row.point.under(""), ()) if digests else ()
        best = max(map(certainty, known), default=0)
        if certainty(row.point.curve.digest) < best:
            yield from (Row(row.point.under(each), row.parts) for each in known if certainty(each) == best)
        else:
            yield row


def merge(rows: Iterable[Row]) -> list[Row]:
    """One row a point. Of two parts of the same shard and seed, the longer holds the shorter's frames."""
    same = collections.defaultdict(list)
    for row in _adopted(list(rows)):
        same[row.point].append(row)
    return [_merged(same[point]) for point in sorted(same)]


def _merged(rows: list[Row]) -> Row:
    if len(rows) == 1 and len(rows[0].parts) == 1:
        return rows[0]
    longest: dict[tuple[int, Shard], Part] = {}
    for part in (part for row in rows for part in row.parts):
        known = longest.setdefault((part.seed, part.shard), part)
        if part.counts.frames > known.counts.frames:
            longest[part.seed, part.shard] = part
    notes = collections.ChainMap(*(dict(row.point.notes) for row in rows))
    return Row(rows[0].point.noting(**notes), tuple(part for _, part in sorted(longest.items())))
