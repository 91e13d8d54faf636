"""The error-rate plot."""

import dataclasses
import logging
import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gpusim.results.bounds_plot import BOUNDS, draw_bounds
from gpusim.results.crossings import preferred
from gpusim.results.curves import AXIS_NAMES, NamedCurve, common_axis, named_curves, place
from gpusim.results.figures import COLOURS, FORMATS, MARKERS, drawing, literal
from gpusim.results.points import AXES
from gpusim.results.rows import Row
from gpusim.support import checks
from gpusim.support.checks import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

log = logging.getLogger(__name__)

_LINES = ("-", "--", "-.", ":")
_LEGEND_INSIDE = 8
_LEGEND_MOST = 60
_UPPER_BOUND: dict[str, Any] = {"marker": "v", "linestyle": "none"}
_FLAGGED: dict[str, Any] = {"marker": "x", "linestyle": "none", "color": "red", "markersize": 11}
_AXIS_LABELS = {"ebn0_db": "$E_b/N_0$ (dB)", "esn0_db": "$E_s/N_0$ (dB)"}
_PROBABILITIES = {"bsc": "Crossover probability", "bec": "Erasure probability"}


@dataclass(frozen=True)
class PlotStyle:
    metric: str = "bler"
    formats: Sequence[str] = ("png", "pdf")
    bounds: Sequence[str] = ()

    def __post_init__(self) -> None:
        checks.one_of("plot.metric", self.metric, ("bler", "ber"))
        for name in self.formats:
            checks.one_of("plot.formats", name, FORMATS)
        for name in self.bounds:
            checks.one_of("plot.bounds", name, BOUNDS)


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


def _drawable(rows: Sequence[Row], metric: str) -> list[Row]:
    kept = [row for row in rows if _rate(row, metric) or _upper_bound(row)]
    if len(kept) < len(rows):
        log.warning(
            "%d of %d points have no %s above 0 and are not drawn.%s",
            *(len(rows) - len(kept), len(rows), metric.upper()),
            " A BER needs the column ber, or bit_errors and info_bits." * (metric == "ber"),
        )
    return kept


def _draw(axes: "Axes", title: str, curves: Sequence[NamedCurve], style: PlotStyle) -> None:
    """All but the legend. `curves` are on one axis."""
    rows, axis, looks = [row for curve in curves for row in curve.rows], curves[0].axis, _looks(curves)
    for curve, look in zip(curves, looks, strict=True):
        _draw_curve(axes, curve, style.metric, look)
    if any(row.counts.weights for row in rows):
        axes.plot([], [], "o", color="0.3", markersize=5.5, label="filled: rare-event estimate")
    if any(row.flag for row in rows):
        axes.plot([], [], label="flagged: not to be trusted", **_FLAGGED)
    if any(map(_upper_bound, rows)):
        axes.plot([], [], color="0.3", label="no errors: upper bound", **_UPPER_BOUND)
    intervals = style.metric == "bler" and any(row.interval for row in rows)
    least = min(
        (row.interval[0] if intervals and row.interval else 0)
        or _rate(row, style.metric)
        or _upper_bound(row)
        for row in rows
    )
    lowest = max(10 ** math.floor(math.log10(least * 0.9)), least / 3)
    if style.metric == "bler":
        draw_bounds(axes, style.bounds, curves, [look.colour for look in looks], lowest)
    elif style.bounds:
        log.warning("plot.bounds are bounds on the BLER, and are not drawn with plot.metric=ber.")
    channels = " ".join({row.point.curve.channel for row in rows})
    label = _AXIS_LABELS.get(axis) or _PROBABILITIES.get(channels, "Channel error probability")
    axes.set(yscale="log", ylim=(lowest, 1.2), xlabel=label)
    values = [place(row, axis) for row in rows]
    if axis == "probability" and 0 < 30 * min(values) < max(values):
        axes.set_xscale("log")
    name = "Block error rate" if style.metric == "bler" else "Bit error rate"
    axes.set_ylabel(name + ", with 95% intervals" * intervals)
    axes.set_title(literal(textwrap.fill(title, 80)), fontsize=10)
    axes.grid(which="major", color="0.85")
    axes.grid(which="minor", color="0.93")


def _curves_on(rows: Sequence[Row], axis: str) -> tuple[str, list[NamedCurve]]:
    title, curves = named_curves([row for row in rows if row.point.on(axis) is not None])
    return title, [curve._replace(axis=axis) for curve in curves]


def plot_on(axes: "Axes | None", rows: Sequence[Row], style: PlotStyle, axis: str | None) -> "Axes":
    """Draws on the user's axes, or on new ones of pyplot's."""
    if not (rows := _drawable(rows, style.metric)):
        raise InputError(f"There is no point with a {style.metric.upper()} to draw.")
    if not (axis := axis or common_axis(rows)):
        given = " or ".join(sorted({repr(row.point.axis) for row in rows}))
        raise InputError(f"These curves have no axis in common; choose those to draw with axis={given}.")
    title, curves = _curves_on(rows, checks.one_of("axis", axis, AXES))
    if not curves:
        raise InputError(f"axis={axis} is not known for any of these points.")
    if left := len(rows) - sum(len(curve.rows) for curve in curves):
        log.warning("%d points have no %s and are not drawn.", left, AXIS_NAMES[axis])
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(layout="constrained")[1]
    # Curves that are there already stay in view.
    bottom = axes.get_ylim()[0] if axes.has_data() and axes.get_yscale() == "log" else 1
    _draw(axes, title, curves, style)
    axes.set_ylim(bottom=min(bottom, axes.get_ylim()[0]))
    axes.legend(loc="best", handlelength=3, fontsize=9)
    return axes


def _save(stem: Path, title: str, curves: Sequence[NamedCurve], style: PlotStyle) -> None:
    widest, listed = max(len(curve.name) for curve in curves), min(len(curves), _LEGEND_MOST)
    outside, columns = len(curves) > _LEGEND_INSIDE or widest > 26, 2 if widest < 36 else 1
    size = min(max(6.4, 0.075 * widest + 1), 16), 4.8 + outside * 0.2 * listed / columns
    with drawing(stem, style.formats, size) as figure:
        axes = figure.subplots()
        _draw(axes, title, curves, style)
        if outside:
            handles = axes.get_legend_handles_labels()[0]
            handles[listed : len(curves)] = []
            note = f"the first {listed} of {len(curves)} curves" if listed < len(curves) else None
            look: dict[str, Any] = {"frameon": False, "ncols": columns, "handlelength": 3}
            figure.legend(handles=handles, loc="outside lower center", title=note, **look)
        else:
            axes.legend(loc="best", handlelength=3)


def plot_rates(rows: Sequence[Row], stem: Path, style: PlotStyle) -> None:
    """Saves `stem` in each format. Curves that cannot be put on its axis get figures named after theirs."""
    rows = _drawable(rows, style.metric) if style.formats else []
    total = len(rows)
    while rows:
        axis = common_axis(rows) or next(a for a in AXES if any(row.point.axis == a for row in rows))
        name = stem if len(rows) == total else stem.with_name(f"{stem.name}_{axis}")
        if name != stem:
            log.info("The curves against %s have a figure of their own, %s.", AXIS_NAMES[axis], name.name)
        _save(name, *_curves_on(rows, axis), style)
        rows = [row for row in rows if row.point.on(axis) is None]
