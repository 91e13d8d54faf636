"""Where on its axis a curve reaches a target BLER."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from gpusim.results.curves import common_axis, named_curves, place
from gpusim.results.points import AXES
from gpusim.results.rows import Row


class Crossing(NamedTuple):
    """Each is None where that curve does not cross the target between two points. Nothing is extrapolated."""

    value: float | None
    low: float | None
    high: float | None


def _doubt(row: Row) -> tuple[bool, float]:
    low, high = row.interval or (0, 1)
    return bool(row.flag), high / low if low else math.inf


def preferred(rows: Sequence[Row], axis: str) -> list[Row]:
    """One row for each value, in order: an unflagged one before a flagged, then that of the narrower interval."""
    ordered = sorted(rows, key=lambda row: place(row, axis))
    return [min(same, key=_doubt) for _, same in itertools.groupby(ordered, lambda row: place(row, axis))]


def _crossings(points: Sequence[tuple[float, float]], target: float) -> list[float]:
    """Linear in log BLER."""
    return [
        x0 + (x1 - x0) * (math.log(y0 / target) / math.log(y0 / y1) if y0 > y1 else 0)
        for (x0, y0), (x1, y1) in itertools.pairwise(points)
        if y0 >= target >= y1 > 0
    ]


def crossing(rows: Sequence[Row], target: float, axis: str = "ebn0_db") -> Crossing:
    """The interval runs from where the points' lower 95% limits first cross to where their upper limits last do."""
    rows = preferred([row for row in rows if row.bler is not None], axis)
    # A curve falls with the SNR, and is nearly straight against the logarithm of a probability, with which it rises.
    rising = axis == "probability"
    rows = [row for row in reversed(rows) if place(row, axis)] if rising else rows
    places = [-math.log(place(row, axis)) if rising else place(row, axis) for row in rows]
    middle = _crossings([(x, row.bler or 0) for x, row in zip(places, rows, strict=True)], target)
    limits = [(x, row.interval or (0, 0)) for x, row in zip(places, rows, strict=True)]
    low, high = (_crossings([(x, ends[end]) for x, ends in limits], target) for end in (0, 1))
    found = max(middle, default=None), min(low, default=None), max(high, default=None)
    if rising:
        return Crossing(*(None if x is None else math.exp(-x) for x in (found[0], found[2], found[1])))
    return Crossing(*found)


def crossing_table(rows: Sequence[Row], targets: Sequence[float]) -> tuple[list[str], list[dict[str, Any]]]:
    """The columns of crossings.csv, and its rows. Curves are on one axis if they can be, and else on their own."""
    shared, found = common_axis(rows), []
    for curve in named_curves(rows)[1]:
        axis = shared or curve.axis
        for target in targets:
            cells = zip(
                (axis, f"{axis}_low", f"{axis}_high"), crossing(curve.rows, target, axis), strict=True
            )
            found.append({"curve": curve.name, "target_bler": target, **dict(cells)})
    axes = [axis for axis in AXES if any(axis in each for each in found)]
    columns = ["curve", "target_bler", *(axis + end for axis in axes for end in ("", "_low", "_high"))]
    return columns, [{name: each.get(name) for name in columns} for each in found]
