"""Curves on a pair of axes: their lines, intervals and marks."""

import dataclasses
import logging
import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gpusim.results.bounds_plot import draw_bounds
from gpusim.results.crossings import preferred
from gpusim.results.curves import NamedCurve, place
from gpusim.results.figures import COLOURS, MARKERS, literal
from gpusim.results.rows import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

log = logging.getLogger(__name__)

_LINES = ("-", "--", "-.", ":")
_UPPER_BOUND: dict[str, Any] = {"marker": "v", "linestyle": "none"}
_FLAGGED: dict[str, Any] = {"marker": "x", "linestyle": "none", "color": "red", "markersize": 11}
_AXIS_LABELS = {"ebn0_db": "$E_b/N_0$ (dB)", "esn0_db": "$E_s/N_0$ (dB)"}
_PROBABILITIES = {"bsc": "Crossover probability", "bec": "Erasure probability"}


class _Look(NamedTuple):
    colour: str
    marker: str
    line: str


def _looks(curves: Sequence[NamedCurve]) -> list[_Look]:
    """Where both vary, a colour for each constructor and a line for each of the other settings."""
    described = [curve.rows[0].point.curve for curve in curves]
    methods = [(each.constructor, each.options, each.digest) for each in described]
    rests = [dataclasses.replace(each, constructor="", options="", digest="") for each in described]
    if len(set(methods)) > 1 and len(set(rests)) <= len(_LINES) and len(set(described)) == len(curves):
        places = [
            (sorted(set(methods)).index(m), sorted(set(rests)).index(r))
            for m, r in zip(methods, rests, strict=True)
        ]
    else:
        places = [(number, number // len(COLOURS) % len(_LINES)) for number in range(len(curves))]
    return [_Look(COLOURS[n % len(COLOURS)], MARKERS[n % len(MARKERS)], _LINES[line]) for n, line in places]


def _rate(row: Row, metric: str) -> float:
    return (row.bler if metric == "bler" else row.ber) or 0.0


def _upper_bound(row: Row) -> float:
    """Of a point with no errors. The BER is at most the BLER, so the same bound serves both."""
    return row.interval[1] if row.interval and not row.counts.frame_errors else 0.0


def _draw_curve(axes: "Axes", curve: NamedCurve, metric: str, look: _Look) -> None:
    def at(rows: Sequence[Row]) -> tuple[list[float], list[float]]:
        return [place(row, curve.axis) for row in rows], [
            _rate(row, metric) or _upper_bound(row) for row in rows
        ]

    seen = [row for row in curve.rows if _rate(row, metric)]
    joined = preferred(seen, curve.axis)
    marks: dict[str, Any] = {"color": look.colour, "marker": look.marker, "markersize": 5.5}
    line: dict[str, Any] = {"linestyle": look.line, "linewidth": 1.3, "label": literal(curve.name)}
    axes.plot(*at(joined), markerfacecolor="none", **marks, **line)
    for rows, extra in (
        (
            [row for row in seen if row not in joined],
            {**marks, "linestyle": "none", "markerfacecolor": "none"},
        ),
        ([row for row in seen if row.counts.weights], {**marks, "linestyle": "none"}),
        ([row for row in curve.rows if row.flag], _FLAGGED),
        ([row for row in curve.rows if _upper_bound(row)], {"color": look.colour, **_UPPER_BOUND}),
    ):
        if rows:
            axes.plot(*at(rows), **extra)
    if metric == "bler" and (counted := [row for row in seen if row.interval]):
        values, rates = at(counted)
        reach = np.abs(np.array([row.interval for row in counted]).T - rates)
        axes.errorbar(values, rates, reach, fmt="none", color=look.colour, capsize=2.5, linewidth=0.9)


def draw_curves(
    axes: "Axes", title: str, curves: Sequence[NamedCurve], metric: str, bounds: Sequence[str]
) -> None:
    """All but the legend. `curves` are on one axis."""
    rows, axis, looks = [row for curve in curves for row in curve.rows], curves[0].axis, _looks(curves)
    for curve, look in zip(curves, looks, strict=True):
        _draw_curve(axes, curve, metric, look)
    if any(row.counts.weights for row in rows):
        axes.plot([], [], "o", color="0.3", markersize=5.5, label="filled: rare-event estimate")
    if any(row.flag for row in rows):
        axes.plot([], [], label="flagged: not to be trusted", **_FLAGGED)
    if any(map(_upper_bound, rows)):
        axes.plot([], [], color="0.3", label="no errors: upper bound", **_UPPER_BOUND)
    intervals = metric == "bler" and any(row.interval for row in rows)
    least = min(
        (row.interval[0] if intervals and row.interval else 0) or _rate(row, metric) or _upper_bound(row)
        for row in rows
    )
    lowest = max(10 ** math.floor(math.log10(least * 0.9)), least / 3)
    if metric == "bler":
        draw_bounds(axes, bounds, curves, [look.colour for look in looks], lowest)
    elif bounds:
        log.warning("plot.bounds are bounds on the BLER, and are not drawn with plot.metric=ber.")
    channels = " ".join({row.point.curve.channel for row in rows})
    label = _AXIS_LABELS.get(axis) or _PROBABILITIES.get(channels, "Channel error probability")
    axes.set(yscale="log", ylim=(lowest, 1.2), xlabel=label)
    values = [place(row, axis) for row in rows]
    if axis == "probability" and 0 < 30 * min(values) < max(values):
        axes.set_xscale("log")
    name = "Block error rate" if metric == "bler" else "Bit error rate"
    axes.set_ylabel(name + ", with 95% intervals" * intervals)
    axes.set_title(literal(textwrap.fill(title, 80)), fontsize=10)
    axes.grid(which="major", color="0.85")
    axes.grid(which="minor", color="0.93")


def drawable(rows: Sequence[Row], metric: str) -> list[Row]:
    kept = [row for row in rows if _rate(row, metric) or _upper_bound(row)]
    if len(kept) < len(rows):
        log.warning(
            "%d of %d points have no %s above 0 and are not drawn.%s",
            *(len(rows) - len(kept), len(rows), metric.upper()),
            " A BER needs the column ber, or bit_errors and info_bits." * (metric == "ber"),
        )
    return kept
