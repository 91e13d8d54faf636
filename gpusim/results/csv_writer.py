"""Writes results.csv; docs/results.md describes the columns."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from gpusim.results.rows import FORMAT_VERSION, Part, Row
from gpusim.support import files

COLUMNS = (
    *(
        "constructor",
        "channel",
        "decoder",
        "check_node",
        "length",
        "info_bits",
        "crc",
        "list_size",
        "ebn0_db",
    ),
    *("seed", "backend", "frames", "frame_errors", "bit_errors", "bler", "bler_low", "bler_high", "ber"),
    *("seconds", "sc_bound", "undetected_errors", "frames_by_list_size", "code", "options", "code_file"),
    *("point_id", "parts", "format_version"),
)
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def _part_as_text(part: Part) -> str:
    counts = part.counts
    totals = counts.frames, counts.frame_errors, counts.bit_errors, counts.undetected_errors
    stages = "/".join(map(str, counts.frames_by_stage))
    shard = f"{part.shard.index}/{part.shard.count}"
    return ":".join(map(str, (part.backend, part.seed, shard, *totals, f"{counts.seconds:.6g}", stages)))


def _cells(row: Row) -> dict[str, object]:
    point, counts = row.point, row.counts
    return {
        **vars(point.curve),
        "ebn0_db": point.ebn0_db,
        "seed": "+".join(map(str, sorted({part.seed for part in row.counted}))),
        "backend": "+".join(sorted({name for part in row.counted for name in part.backend.split("+")})),
        **{name: getattr(counts, name) for name in ("frames", "frame_errors", "bit_errors")},
        **{name: getattr(counts, name) for name in ("bler", "bler_low", "bler_high")},
        "ber": row.ber,
        "seconds": float(f"{counts.seconds:.6g}"),
        "sc_bound": point.sc_bound,
        "undetected_errors": None if point.curve.crc == "none" else counts.undetected_errors,
        "frames_by_list_size": " ".join(
            f"L{1 << stage}={n}" for stage, n in enumerate(counts.frames_by_stage)
        ),
        "code_file": point.code_file,
        "point_id": point.point_id,
        "parts": " ".join(map(_part_as_text, row.parts)),
        "format_version": FORMAT_VERSION,
    }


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
    write_csv(path, COLUMNS, map(_cells, rows))
