"""The SNR needed for a target BLER against the payload size, as 3GPP contributions draw it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gpusim.results.figures import COLOURS, MARKERS, drawing, literal

_LINES = ("-", "--", "-.", ":")
_SYMBOLS = {"ebn0_db": "$E_b/N_0$", "esn0_db": "$E_s/N_0$"}


def plot_required_snr(
    stem: Path, formats: Sequence[str], title: str, axis: str, crossings: Sequence[Mapping[str, Any]]
) -> None:
    """A line for each `length` and `target_bler`. `crossings` also have `info_bits`, and the axis with its limits."""
    rows = [row for row in crossings if row[axis] is not None]
    if not rows or not formats:
        return
    lengths, targets = (sorted({row[name] for row in rows}) for name in ("length", "target_bler"))
    with drawing(stem, formats) as figure:
        axes = figure.subplots()
        for length, target in sorted({(row["length"], row["target_bler"]) for row in rows}):
            own = [row for row in rows if (row["length"], row["target_bler"]) == (length, target)]
            bars = [
                [0 if row[axis + end] is None else abs(row[axis + end] - row[axis]) for row in own]
                for end in ("_low", "_high")
            ]
            number = lengths.index(length)
            axes.errorbar(
                [row["info_bits"] for row in own],
                [row[axis] for row in own],
                yerr=bars,
                color=COLOURS[number % len(COLOURS)],
                marker=MARKERS[number % len(MARKERS)],
                markersize=4,
                linestyle=_LINES[targets.index(target) % len(_LINES)],
                label=f"{length} bits sent" + f", BLER {target:g}" * (len(targets) > 1),
            )
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        wanted = f"BLER {targets[0]:g}" if len(targets) == 1 else "the target BLER"
        axes.set(xlabel="Payload (bits)", ylabel=f"{_SYMBOLS[axis]} for {wanted} (dB)")
        axes.set_title(literal(title), wrap=True)
        axes.legend()
