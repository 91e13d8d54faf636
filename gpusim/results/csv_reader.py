"""Reads results.csv, as written or as a spreadsheet saved it again."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from gpusim.results.csv_writer import FORMULA_STARTS
from gpusim.results.rows import FORMAT_VERSION, Curve, Part, Point, Row
from gpusim.simulation.counts import Counts
from gpusim.simulation.frames import WHOLE, Shard
from gpusim.support import checks
from gpusim.support.checks import InputError
from gpusim.support.text import parse_count, parse_real

REQUIRED = ("ebn0_db", "frames", "frame_errors")
_SHOWN_PRECISION = 0.006  # a spreadsheet saves 1234567890 as 1.23E+09
Value = TypeVar("Value")

csv.field_size_limit(2**27)  # `parts` grows with the number of shards


class NewerFormatError(InputError):
    def __init__(self, path: Path, version: object) -> None:
        super().__init__(
            f"{path} has format version {version}, and this gpusim reads {FORMAT_VERSION}; upgrade it."
        )


def check_counts(counts: Counts) -> Counts:
    if not 0 <= counts.frame_errors <= counts.frames or not 0 < counts.frames < 2**63:
        raise InputError(
            f"{counts.frame_errors} frame errors in {counts.frames} frames is not a possible count."
        )
    return counts


def _column_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


def _is_remark(cells: list[str]) -> bool:
    """A comment, or a spreadsheet's row of totals."""
    return cells[0].rstrip(":") in ("total", "totals", "sum") or (
        cells[0].startswith(("#", "```")) and not any(cells[1:])
    )


def _records(text: str, path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """The rows below the header, which may follow a title, with their line numbers."""
    for separator in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        header = next(
            (names for row in reader if set(REQUIRED) <= set(names := [*map(_column_name, row)])), None
        )
        if header is None:
            continue
        if twice := [name for name in header if name and header.count(name) > 1]:
            raise InputError(f"{path} has the column {twice[0]} twice.")
        for row in reader:
            names = [*map(_column_name, row)]
            if set(REQUIRED) <= set(names):  # files joined end to end
                header = names
            elif any(names) and not _is_remark(names):
                if any(names[len(header) :]):
                    raise InputError(f"{path}, line {reader.line_num}: there are more cells than columns.")
                if (
                    len(row) < len(header)
                    and reader.line_num > text.count("\n")
                    and "parts" not in header[: len(row) - 1]
                ):
                    raise InputError(f"{path}, line {reader.line_num}: the file ends in the middle of a row.")
                yield reader.line_num, dict(zip(header, row, strict=False))
        return
    raise InputError(f"{path} is not a result file: no row names the columns {', '.join(REQUIRED)}.")


def _part(text: str) -> Part:
    backend, seed, shard, frames, frame_errors, bit_errors, undetected, seconds, stages = text.split(":")
    by_stage = tuple(int(count) for count in stages.split("/") if count)
    counts = Counts(
        int(frames), int(frame_errors), int(bit_errors), int(undetected), by_stage, float(seconds)
    )
    return Part(int(seed), Shard(*map(int, shard.split("/"))), backend, check_counts(counts))


class _Record:
    def __init__(self, cells: dict[str, str]) -> None:
        self._cells = cells

    def text(self, column: str, default: str = "") -> str:
        cell = self._cells.get(column, "").strip()
        return (cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell) or default

    def value(self, column: str, parse: Callable[[str], Value], default: Value) -> Value:
        cell = self.text(column)
        try:
            return parse(cell) if cell or column in REQUIRED else default
        except (ValueError, OverflowError):
            kind = "a count" if parse is parse_count else "a number"
            raise InputError(f"{column} is {cell!r}, which is not {kind}.") from None

    def point(self) -> Point:
        described: dict[str, Any] = {"constructor": self.text("constructor"), "options": self.text("options")}
        keywords = {"code": "polar", "crc": "none", "channel": "", "decoder": "", "check_node": ""}
        described |= {name: self.text(name, default).lower() for name, default in keywords.items()}
        described |= {name: self.value(name, parse_count, 0) for name in ("length", "info_bits")}
        curve = Curve(**described, list_size=self.value("list_size", parse_count, 1))
        ebn0_db = checks.decibels("ebn0_db", self.value("ebn0_db", parse_real, 0.0))
        bound = self.value("sc_bound", parse_real, None)
        return Point(curve, ebn0_db, self.text("point_id"), bound, self.text("code_file"))

    def shown_counts(self) -> Counts:
        names = "frames", "frame_errors", "bit_errors", "undetected_errors"
        totals = {name: self.value(name, parse_count, 0) for name in names}
        stages = tuple(map(int, re.findall(r"L\d+=(\d+)", self.text("frames_by_list_size"))))
        seconds = self.value("seconds", lambda cell: parse_real(re.sub(r"[,. ](?=\d{3}[,.])", "", cell)), 0.0)
        return check_counts(Counts(**totals, frames_by_stage=stages, seconds=seconds))

    def row(self) -> Row:
        """`parts` is exact where the other cells may be rounded; it gives way where they were edited."""
        point, shown = self.point(), self.shown_counts()
        seeds = self.value("seed", lambda cell: [*map(parse_count, re.split(r"(?<![eE])\+", cell))], [0])
        try:
            exact = Row(point, tuple(map(_part, self.text("parts").split())))
        except (ValueError, TypeError):
            exact = Row(point, ())
        recorded = [
            exact.counts.frames,
            exact.counts.frame_errors,
            *sorted({part.seed for part in exact.parts}),
        ]
        visible = [shown.frames, shown.frame_errors, *seeds]
        if len(recorded) == len(visible) and all(map(_could_show_as, recorded, visible)):
            return exact
        if len(seeds) > 1:
            raise InputError(
                "the row adds up several seeds, and its `parts` cell does not say what each gave."
            )
        return Row(
            point, (Part(seeds[0], WHOLE, re.sub(r"[^\w+]", "_", self.text("backend", "unknown")), shown),)
        )


def _could_show_as(exact: int, shown: int) -> bool:
    digits = max(3, len(str(shown).rstrip("0")))
    return (
        math.isclose(exact, shown, rel_tol=_SHOWN_PRECISION * 10 ** (3 - digits)) if exact != shown else True
    )


def parse_results(text: str, path: Path) -> list[Row]:
    rows = []
    for line, cells in _records(text, path):
        # Rows that name no constructor are a curve of their own, under the file's name.
        record = _Record({"constructor": f"{path.absolute().parent.name}/{path.name}", **cells})
        try:
            version = record.value("format_version", parse_count, FORMAT_VERSION)
            if version <= FORMAT_VERSION:
                rows.append(record.row())
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
        if version > FORMAT_VERSION:
            raise NewerFormatError(path, version)
    return rows
