"""Writes results.csv; docs/results.md describes the columns."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from gpusim.results.points import AXES
from gpusim.results.records import FORMAT_VERSION, part_as_text
from gpusim.results.rows import FOREIGN_BACKENDS, Row
from gpusim.support import files

FORMAT_1_COLUMNS = (
    *("constructor", "channel", "decoder", "check_node", "length", "info_bits", "crc", "list_size"),
    *("ebn0_db", "seed", "backend", "frames", "frame_errors", "bit_errors", "bler", "bler_low", "bler_high"),
    *("ber", "seconds", "sc_bound", "undetected_errors", "frames_by_list_size", "code", "options"),
    *("code_file", "point_id", "parts", "format_version"),
)
COLUMNS = (
    *FORMAT_1_COLUMNS,
    *("estimator", "esn0_db", "undetected_rate", "ml_errors", "ml_bound", "effective_errors"),
    *("largest_share", "flag"),
)
OPTIONAL_COLUMNS = (
    *("axis", "probability", "lower_bound", "ml_floor", "stages", "mean_passes", "mean_iterations"),
    *("digest", "source", "more_settings"),
)
"""Present where some row has a value, as are the columns of the settings that `more_settings` names."""
NOTE_COLUMNS = ("sc_bound", "code_file", "lower_bound", "ml_floor", "stages", "source")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def setting_column(name: str) -> str:
    return f"setting_{name}" if name in (*COLUMNS, *OPTIONAL_COLUMNS) else name


def _counted_cells(row: Row) -> dict[str, Any]:
    counts, stages = row.counts, row.point.notes.get("stages", "list_size")
    cells = {
        "seed": "+".join(map(str, sorted({part.seed for part in row.counted}))),
        "backend": "+".join(sorted({name for part in row.counted for name in part.backend.split("+")})),
        **{name: getattr(counts, name) for name in ("frames", "frame_errors", "bit_errors", "ml_errors")},
        **dict(zip(("bler_low", "bler_high"), row.interval or (), strict=True)),
        "seconds": float(f"{counts.seconds:.6g}"),
        "ml_bound": row.ml_bound,
        "flag": row.flag,
        "parts": " ".join(map(part_as_text, row.parts)),
    }
    if counts.frame_errors and not counts.bit_errors:  # a table did not give them
        del cells["bit_errors"]
    if cells["seed"].isdecimal():
        cells["seed"] = int(cells["seed"])
    if row.point.curve.crc != "none" and (
        counts.undetected_errors or cells["backend"] not in FOREIGN_BACKENDS
    ):
        cells["undetected_errors"] = counts.undetected_errors
        cells["undetected_rate"] = counts.per_frame("undetected_errors")
    if stages == "list_size":
        cells["frames_by_list_size"] = " ".join(
            f"L{1 << s}={n}" for s, n in enumerate(counts.frames_by_stage)
        )
    else:
        cells[f"mean_{stages}"] = row.mean_stage
    if counts.weights:
        cells |= {name: getattr(counts.weights, name) for name in ("effective_errors", "largest_share")}
    return cells


def _cells(row: Row) -> dict[str, Any]:
    point, more = row.point, dict(row.point.curve.more)
    cells = {
        **{setting_column(n) if n in more else n: value for n, value in point.curve.settings.items()},
        **{name: getattr(point.curve, name) or None for name in ("length", "info_bits", "digest")},
        "more_settings": " ".join(more),
        **{axis: point.on(axis) for axis in AXES},
        "axis": None if point.axis == "ebn0_db" else point.axis,
        **{name: point.notes.get(name) for name in NOTE_COLUMNS},
        "estimator": point.estimator,
        "point_id": point.point_id,
        "bler": row.bler,
        "ber": row.ber,
        "format_version": FORMAT_VERSION,
        **(_counted_cells(row) if row.parts else {}),
    }
    return {name: cell for name, cell in cells.items() if cell is not None and cell != ""}


def as_table(rows: Iterable[Row]) -> tuple[list[str], list[dict[str, Any]]]:
    """The columns, and each row's cells in their order, with None for an empty one."""
    cells = [_cells(row) for row in rows]
    used = {name for each in cells for name in each}
    columns = [*COLUMNS, *(name for name in OPTIONAL_COLUMNS if name in used)]
    columns += sorted(used - set(columns))
    return columns, [{name: each.get(name) for name in columns} for each in cells]


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        cells = (row[name] for name in columns)
        writer.writerow(f"'{c}" if isinstance(c, str) and c.startswith(FORMULA_STARTS) else c for c in cells)
    files.replace(path, text.getvalue().encode(errors="replace"))


def write_results(path: Path, rows: Iterable[Row]) -> None:
    write_csv(path, *as_table(rows))
