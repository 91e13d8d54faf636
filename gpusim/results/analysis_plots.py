"""Plots of phi with its polarization sets, and of the CLE."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from gpusim.analysis.logarithmic_error import Cle
from gpusim.analysis.sets import PolarizationSets
from gpusim.construction.exact_phi import EXACT
from gpusim.construction.phi import Phi
from gpusim.results.curves import DISPLAY_NAMES
from gpusim.results.figures import COLOURS, drawing, literal
from gpusim.support.arrays import FloatArray


def _label(name: str) -> str:
    return literal(DISPLAY_NAMES.get(name, name))


def plot_phi(name: str, phi: Phi, sets: PolarizationSets, stem: Path, formats: Sequence[str]) -> None:
    edges = [end for _, end in (*sets.pvs, *sets.prs) if end < 15]
    with drawing(stem, formats, (8.5, 3.6)) as figure:
        for axes, end in zip(
            figure.subplots(1, 2), (15, 2.5 * min(max(edges, default=0.04), 4)), strict=True
        ):
            means = np.linspace(1e-9, end, 800)
            axes.plot(
                means, np.exp(EXACT.log(means)), "--", color="0.3", linewidth=1, label="exact", zorder=3
            )
            axes.plot(means, np.exp(phi.log(means)), color=COLOURS[0], label=_label(name))
            for kind, intervals, colour in (("PRS", sets.prs, COLOURS[1]), ("PVS", sets.pvs, COLOURS[4])):
                for low, high in intervals:
                    axes.axvspan(
                        low, min(high, end), color=colour, alpha=0.3, label=f"{kind} ({low:.5g}, {high:.5g}]"
                    )
            axes.set(xlabel="LLR mean $t$", ylabel=r"$\phi(t)$", xlim=(0, end))
        axes.axhline(1, color="0.5", linewidth=0.8)
        axes.set_title("Near 0" if any(sets) else "Near 0; both sets are empty")
        axes.legend()


def plot_cle(
    means: FloatArray, errors: Mapping[str, Cle], levels: int, stem: Path, formats: Sequence[str]
) -> None:
    with drawing(stem, formats) as figure:
        axes = figure.subplots()
        for number, (name, (error, bound)) in enumerate(errors.items()):
            colour = COLOURS[number % len(COLOURS)]
            axes.plot(means, error, color=colour, linewidth=1.3, label=_label(name))
            axes.plot(means, bound, ":", color=colour, linewidth=1.1)
        axes.plot([], [], ":", color="0.3", label="bound")
        axes.set(
            xscale="log", yscale="log", xlabel="LLR mean $t$", ylabel="Cumulative-logarithmic error (bits)"
        )
        axes.set_title(f"After {levels} levels")
        axes.legend()
