"""Results as tables to read: one for each curve."""

from collections.abc import Sequence
from typing import NamedTuple

from gpusim.results.curves import AXIS_NAMES, named_curves, place
from gpusim.results.rows import FOREIGN_BACKENDS, Row

FLAG_WORDS = {
    "": "",
    "unsound": "too few effective errors",
    "below_bound": "below a lower bound",
    "beyond_reach": "may be far too low",
}
_STAGE_NAMES = {"list_size": "mean list", "passes": "mean passes", "iterations": "mean iterations"}


class Table(NamedTuple):
    title: str
    rows: list[Row]
    cells: list[dict[str, str]]
    """For each row, by column."""


def _shown(value: float | None, form: str = ".1e") -> str:
    return "" if value is None else format(value, form)


def _counted(row: Row) -> dict[str, str]:
    counts, curve, notes = row.counts, row.point.curve, row.point.notes
    low, high = row.interval or (0, 1)
    undetected = (
        _shown(counts.per_frame("undetected_errors")) if counts.weights else str(counts.undetected_errors)
    )
    return {
        "frames": str(counts.frames),
        "errors": str(counts.frame_errors),
        "BLER": f"{counts.bler:.2e}" if counts.frame_errors else f"< {high:.2e}",
        "95% interval": f"{low:.2e} {high:.2e}" if counts.frame_errors else "",
        "ML bound": _shown(row.ml_bound or None),
        "undetected": undetected
        if curve.crc != "none" and row.parts[0].backend not in FOREIGN_BACKENDS
        else "",
        _STAGE_NAMES[notes.get("stages", "list_size")]: _shown(row.mean_stage, ".2f"),
        "estimator": f"rare ({counts.weights.effective_errors:.0f} effective errors)"
        if counts.weights
        else "",
        "flag": FLAG_WORDS[row.flag],
    }


def _cells(row: Row, axis: str) -> dict[str, str]:
    cells = {AXIS_NAMES[axis]: f"{place(row, axis):g}", "frames": "", "errors": ""}
    cells |= {"BLER": _shown(row.bler, ".2e"), "95% interval": "", "BER": _shown(row.ber or None)}
    cells["SC bound"] = _shown(row.point.notes.get("sc_bound") if row.point.curve.list_size == 1 else None)
    return cells | (_counted(row) if row.parts else {})


def tables(rows: Sequence[Row]) -> list[Table]:
    """Without the columns that a curve leaves empty."""
    shared, curves = named_curves(rows)
    found = []
    for curve in curves:
        cells = [_cells(row, curve.axis) for row in curve.rows]
        columns = [name for name in {n: 0 for each in cells for n in each} if any(c.get(name) for c in cells)]
        title = shared if len(curves) == 1 else "; ".join(filter(None, (curve.name, shared)))
        found.append(Table(title, curve.rows, [{name: c.get(name, "") for name in columns} for c in cells]))
    return found
