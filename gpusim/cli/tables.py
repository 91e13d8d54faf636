"""Results as tables on the terminal."""

from collections.abc import Sequence

from gpusim.cli.console import print_table
from gpusim.cli.progress import bler_text, rate_text
from gpusim.results.curves import named_curves
from gpusim.results.rows import Row


def _cells(row: Row) -> dict[str, object]:
    counts, curve, bound = row.counts, row.point.curve, row.point.notes.get("sc_bound")
    stages = counts.frames_by_stage
    mean_list = sum(frames << stage for stage, frames in enumerate(stages)) / counts.frames
    return {
        "Eb/N0": f"{row.point.value:g}",
        "frames": counts.frames,
        "errors": counts.frame_errors,
        "BLER": bler_text(counts),
        "95% interval": f"{counts.bler_low:.2e} {counts.bler_high:.2e}" if counts.frame_errors else "",
        "BER": f"{row.ber:.1e}" if row.ber else "",
        "SC bound": f"{bound:.1e}" if bound is not None and curve.list_size == 1 else "",
        "undetected": counts.undetected_errors if curve.crc != "none" else "",
        "mean list": f"{mean_list:.2f}" if stages else "",
        "frames/s": rate_text(counts),
    }


def print_results(rows: Sequence[Row]) -> None:
    shared, curves = named_curves(rows)
    for curve in curves:
        cells = [_cells(row) for row in curve.rows]
        columns = [name for name in cells[0] if any(row[name] != "" for row in cells)]
        title = shared if len(curves) == 1 else "; ".join(filter(None, (curve.name, shared)))
        print_table(title, columns, ([row[name] for name in columns] for row in cells))
