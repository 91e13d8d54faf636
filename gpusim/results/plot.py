"""The error-rate plot."""

import dataclasses
import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gpusim.analysis.bounds import dispersion_bound
from gpusim.channels import CHANNELS
from gpusim.results.curves import DISPLAY_NAMES, NamedCurve, named_curves
from gpusim.results.figures import COLOURS, FORMATS, MARKERS, drawing, literal
from gpusim.results.rows import Row
from gpusim.support import checks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINES = ("-", "--", "-.", ":")
_LEGEND_INSIDE = 8
_UPPER_BOUND: dict[str, Any] = {"marker": "v", "linestyle": "none"}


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
            checks.one_of("plot.bounds", name, ("sc", "dispersion"))


class _Look(NamedTuple):
    colour: str
    marker: str
    line: str


def _looks(curves: Sequence[NamedCurve]) -> list[_Look]:
    """Where both vary, a colour for each constructor and a line for each of the other settings."""
    described = [curve.rows[0].point.curve for curve in curves]
    methods = [(each.constructor, each.options) for each in described]
    rests = [dataclasses.replace(each, constructor="", options="") for each in described]
    if len(set(methods)) > 1 and len(set(rests)) <= len(_LINES) and len(set(described)) == len(curves):
        places = [
            (sorted(set(methods)).index(m), sorted(set(rests)).index(r))
            for m, r in zip(methods, rests, strict=True)
        ]
    else:
        places = [(number, number // len(COLOURS) % len(_LINES)) for number in range(len(curves))]
    return [_Look(COLOURS[n % len(COLOURS)], MARKERS[n % len(MARKERS)], _LINES[line]) for n, line in places]


def _draw_curve(axes: "Axes", curve: NamedCurve, metric: str, look: _Look) -> None:
    colour, marker, line = look
    seen = [row for row in curve.rows if row.counts.frame_errors]
    snr = [row.point.value for row in seen]
    rates = np.array([row.counts.bler if metric == "bler" else row.ber for row in seen])
    axes.plot(
        snr,
        rates,
        color=colour,
        marker=marker,
        linestyle=line,
        markersize=5.5,
        markerfacecolor="none",
        linewidth=1.3,
        label=literal(curve.name),
    )
    if metric == "bler" and seen:
        ends = np.array([row.interval for row in seen]).T
        axes.errorbar(snr, rates, np.abs(ends - rates), fmt="none", color=colour, capsize=2.5, linewidth=0.9)
    # The BER is at most the BLER, so the same bound serves both.
    clean = [(row.point.value, row.counts.bler_high) for row in curve.rows if not row.counts.frame_errors]
    if clean:
        axes.plot(*zip(*clean, strict=True), color=colour, **_UPPER_BOUND)


def _draw_sc_bounds(axes: "Axes", curves: Sequence[NamedCurve]) -> None:
    drawn = False
    for curve, look in zip(curves, _looks(curves), strict=True):
        if bound := [(row.point.value, b) for row in curve.rows if (b := row.point.notes.get("sc_bound"))]:
            axes.plot(*zip(*bound, strict=True), ":_", color=look.colour, linewidth=1.1)
            drawn = True
    if drawn:
        axes.plot([], [], ":", color="0.3", label="SC bound")


def _draw_dispersion_bounds(axes: "Axes", rows: Sequence[Row], lowest: float) -> None:
    curves = {row.point.curve for row in rows if row.point.curve.channel in CHANNELS}
    every = sorted({(c.channel, c.length, c.info_bits) for c in curves if 0 < c.info_bits < c.length})
    # Codes of nearly the same length and rate share the bound of the longest.
    cases = list(
        {(c, round(math.log2(n), 1), round(math.log2(k / n), 2)): (c, n, k) for c, n, k in every}.values()
    )
    blers = np.geomspace(0.5, min(lowest, 0.1), 25)
    for number, (channel, length, info_bits) in enumerate(cases):
        which = f", {DISPLAY_NAMES[channel]}" if len({case[0] for case in cases}) > 1 else ""
        which += f", ({length}, {info_bits})" if len({case[1:] for case in every}) > 1 else ""
        snr = [dispersion_bound(channel, length, info_bits, bler) for bler in blers]
        axes.plot(snr, blers, color="0.35", dashes=(6, 2, *(1, 2) * number), label=f"dispersion bound{which}")


def plot_rates(rows: Sequence[Row], stem: Path, style: PlotStyle) -> None:
    if not style.formats:
        return
    title, curves = named_curves(rows)
    widest = max(len(curve.name) for curve in curves)
    outside, columns = len(curves) > _LEGEND_INSIDE or widest > 26, 2 if widest < 36 else 1
    with drawing(stem, style.formats, (6.4, 4.8 + outside * 0.2 * len(curves) / columns)) as figure:
        axes = figure.subplots()
        for curve, look in zip(curves, _looks(curves), strict=True):
            _draw_curve(axes, curve, style.metric, look)
        if not all(row.counts.frame_errors for row in rows):
            axes.plot([], [], color="0.3", label="no errors: upper bound", **_UPPER_BOUND)
        shown = [
            (row.counts.bler_low if style.metric == "bler" else row.ber) or row.counts.bler_high
            for row in rows
        ]
        lowest = max(10 ** math.floor(math.log10(min(shown) * 0.9)), min(shown) / 3)
        if style.metric == "bler" and "sc" in style.bounds:
            _draw_sc_bounds(axes, curves)
        if style.metric == "bler" and "dispersion" in style.bounds:
            _draw_dispersion_bounds(axes, rows, lowest)
        axes.set(yscale="log", ylim=(lowest, 1.2), xlabel="$E_b/N_0$ (dB)")
        axes.set_ylabel(
            "Block error rate, with 95% intervals" if style.metric == "bler" else "Bit error rate"
        )
        axes.set_title(literal(textwrap.fill(title, 80)))
        axes.grid(which="minor", color="0.93")
        if outside:
            figure.legend(loc="outside lower center", frameon=False, ncols=columns, handlelength=3)
        else:
            axes.legend(loc="best", handlelength=3)
