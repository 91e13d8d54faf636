"""The error-rate plot: which curves go on which figure."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpusim.results.bounds_plot import BOUNDS
from gpusim.results.curve_drawing import draw_curves, drawable
from gpusim.results.curves import AXIS_NAMES, NamedCurve, common_axis, named_curves
from gpusim.results.figures import FORMATS, drawing
from gpusim.results.points import AXES
from gpusim.results.rows import Row
from gpusim.support import checks
from gpusim.support.checks import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

log = logging.getLogger(__name__)

_LEGEND_INSIDE = 8
_LEGEND_MOST = 60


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


def _curves_on(rows: Sequence[Row], axis: str) -> tuple[str, list[NamedCurve]]:
    title, curves = named_curves([row for row in rows if row.point.on(axis) is not None])
    return title, [curve._replace(axis=axis) for curve in curves]


def plot_on(axes: "Axes | None", rows: Sequence[Row], style: PlotStyle, axis: str | None) -> "Axes":
    """Draws on the user's axes, or on new ones of pyplot's."""
    if not (rows := drawable(rows, style.metric)):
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
    draw_curves(axes, title, curves, style.metric, style.bounds)
    axes.set_ylim(bottom=min(bottom, axes.get_ylim()[0]))
    axes.legend(loc="best", handlelength=3, fontsize=9)
    return axes


def _save(stem: Path, title: str, curves: Sequence[NamedCurve], style: PlotStyle) -> None:
    widest, listed = max(len(curve.name) for curve in curves), min(len(curves), _LEGEND_MOST)
    outside, columns = len(curves) > _LEGEND_INSIDE or widest > 26, 2 if widest < 36 else 1
    with drawing(stem, style.formats, (min(max(6.4, 0.075 * widest + 1), 16), 4.8)) as figure:
        axes = figure.subplots()
        draw_curves(axes, title, curves, style.metric, style.bounds)
        if outside:
            handles = axes.get_legend_handles_labels()[0]
            handles[listed : len(curves)] = []
            figure.set_figheight(4.8 + 0.2 * len(handles) / columns)
            note = f"the first {listed} of {len(curves)} curves" if listed < len(curves) else None
            look: dict[str, Any] = {"frameon": False, "ncols": columns, "handlelength": 3}
            figure.legend(handles=handles, loc="outside lower center", title=note, **look)
        else:
            axes.legend(loc="best", handlelength=3)


def plot_rates(rows: Sequence[Row], stem: Path, style: PlotStyle) -> None:
    """Saves `stem` in each format. Curves that cannot be put on its axis get figures named after theirs."""
    rows = drawable(rows, style.metric) if style.formats else []
    total = len(rows)
    while rows:
        axis = common_axis(rows) or next(a for a in AXES if any(row.point.axis == a for row in rows))
        name = stem if len(rows) == total else stem.with_name(f"{stem.name}_{axis}")
        if name != stem:
            log.info("The curves against %s have a figure of their own, %s.", AXIS_NAMES[axis], name.name)
        _save(name, *_curves_on(rows, axis), style)
        rows = [row for row in rows if row.point.on(axis) is None]
