"""The bounds that `plot.bounds` draws beside the curves."""

import logging
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from gpusim.results.crossings import preferred
from gpusim.results.curves import DISPLAY_NAMES, NamedCurve, place
from gpusim.results.rows import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

log = logging.getLogger(__name__)

BOUNDS = ("sc", "dispersion", "dispersion_log", "ml")
_OF_POINTS: dict[str, list[tuple[str, dict[str, Any], Callable[[Row], float | None]]]] = {
    "sc": [("SC bound", {"linestyle": ":", "marker": "_"}, lambda row: row.point.notes.get("sc_bound"))],
    "ml": [
        ("ML lower bound, counted", {"dashes": (3, 2), "marker": "1"}, lambda row: row.ml_bound),
        (
            "floor of the light codewords",
            {"dashes": (8, 3), "marker": "."},
            lambda r: r.point.notes.get("ml_floor"),
        ),
    ],
}


def _draw_of_points(axes: "Axes", name: str, curves: Sequence[NamedCurve], colours: Sequence[str]) -> None:
    drawn = {}
    for label, look, bound_of in _OF_POINTS[name]:
        for curve, colour in zip(curves, colours, strict=True):
            if rows := preferred([row for row in curve.rows if bound_of(row)], curve.axis):
                bounds = [bound_of(row) or 0 for row in rows]
                axes.plot(
                    [place(row, curve.axis) for row in rows], bounds, color=colour, linewidth=1.1, **look
                )
                drawn[label] = look
    for label, look in drawn.items():
        axes.plot([], [], color="0.3", linewidth=1.1, label=label, **look)
    if not drawn:
        log.warning("plot.bounds=%s is not drawn: none of these points has that bound.", name)


def _dispersion_line(row: Row, axis: str, blers: Sequence[float], log_term: bool) -> list[float]:
    """NaN at the BLERs that the approximation does not reach. Raises ValueError if it reaches none."""
    from gpusim.analysis.bounds import dispersion_bound  # brings in SciPy

    curve = row.point.curve
    options: dict[str, Any] = {"log_term": True} if log_term else {}
    options |= {name: value for name, value in curve.more if name == "modulation"}
    if "coherence" in curve.settings:
        raise ValueError("it holds for a new fade on each symbol.")
    if (axis == "probability") != (curve.channel in ("bsc", "bec")) or row.point.on(axis) is None:
        raise ValueError(f"it is not known for channel={curve.channel or 'unknown'} against {axis}.")
    if axis == "esn0_db" and row.point.on("ebn0_db") is None:
        raise ValueError("the Eb/N0 of its points is not known.")
    shift = place(row, axis) - place(row, "ebn0_db") if axis == "esn0_db" else 0
    line, failure = [], None
    for bler in blers:
        try:
            line.append(
                dispersion_bound(curve.channel, curve.length, curve.info_bits, bler, **options) + shift
            )
        except (ValueError, TypeError) as error:
            line, failure = [*line, math.nan], error
    if all(map(math.isnan, line)):
        raise ValueError(failure)
    return line


def _draw_dispersion(axes: "Axes", name: str, curves: Sequence[NamedCurve], lowest: float) -> None:
    cases: dict[tuple[Any, ...], NamedCurve] = {}
    for each in sorted(curves, key=lambda each: each.rows[0].point.curve.length):
        curve = each.rows[0].point.curve
        if not 0 < curve.info_bits < curve.length:
            log.warning("plot.bounds=%s is not drawn for %s: it needs N, and a K below it.", name, each.name)
            continue
        # Codes of nearly the same length and rate share the bound of the longest.
        size = round(math.log2(curve.length), 1), round(math.log2(curve.info_bits / curve.length), 2)
        cases[
            curve.channel, curve.settings.get("modulation", "bpsk"), curve.settings.get("coherence"), size
        ] = each
    blers = np.geomspace(0.5, min(lowest, 0.1), 25).tolist()
    sizes = {(each.rows[0].point.curve.length, each.rows[0].point.curve.info_bits) for each in curves}
    for number, (case, each) in enumerate(cases.items()):
        curve, with_log = each.rows[0].point.curve, name == "dispersion_log"
        words = ["dispersion bound" + " with log N / 2N" * with_log]
        words += [
            DISPLAY_NAMES.get(case[n], case[n]) for n in (0, 1) if len({other[n] for other in cases}) > 1
        ]
        words += [f"({curve.length}, {curve.info_bits})"] * (len(sizes) > 1)
        try:
            line = _dispersion_line(each.rows[0], each.axis, blers, with_log)
        except ValueError as error:
            log.warning("plot.bounds=%s is not drawn for %s: %s", name, each.name, error)
            continue
        look: dict[str, Any] = {"color": "0.6" if with_log else "0.35", "dashes": (6, 2, *(1, 2) * number)}
        axes.plot(line, blers, label=", ".join(words), **look)


def draw_bounds(
    axes: "Axes", names: Sequence[str], curves: Sequence[NamedCurve], colours: Sequence[str], lowest: float
) -> None:
    """`curves` are all on the axis of the plot, whose BLERs go down to `lowest`."""
    for name in dict.fromkeys(names):
        if name in _OF_POINTS:
            _draw_of_points(axes, name, curves, colours)
        else:
            _draw_dispersion(axes, name, curves, lowest)
