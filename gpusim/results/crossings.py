"""The Eb/N0 at which a curve reaches a target BLER."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from gpusim.results.rows import Row


class Crossing(NamedTuple):
    """Each is None where that curve does not cross the target between two points. Nothing is extrapolated."""

    ebn0_db: float | None
    low: float | None
    high: float | None


def _crossings(rows: Sequence[Row], column: str, target: float) -> list[float]:
    """Linear in log BLER."""
    points = [(row.point.ebn0_db, getattr(row.counts, column)) for row in rows]
    return [
        x0 + (x1 - x0) * (math.log(y0 / target) / math.log(y0 / y1) if y0 > y1 else 0)
        for (x0, y0), (x1, y1) in itertools.pairwise(points)
        if y0 >= target >= y1 > 0
    ]


def crossing(rows: Sequence[Row], target: float) -> Crossing:
    """The interval runs from where the points' lower 95% limits first cross to where their upper limits last do."""
    middle, low, high = (_crossings(rows, column, target) for column in ("bler", "bler_low", "bler_high"))
    return Crossing(max(middle, default=None), min(low, default=None), max(high, default=None))
