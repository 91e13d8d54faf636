"""Reads results.csv, as written or as a spreadsheet saved it again."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from gpusim.results.csv_writer import FORMULA_STARTS, NOTE_COLUMNS, setting_column
from gpusim.results.points import AXES, BASIC_SETTINGS, ESTIMATORS, NUMERIC_NOTES, Curve, Point, axis_value
from gpusim.results.records import FORMAT_VERSION, NewerFormatError, check_counts, part_from_text
from gpusim.results.rows import Part, Row
from gpusim.simulation.counts import Counts
from gpusim.simulation.frames import WHOLE
from gpusim.support import checks
from gpusim.support.checks import InputError
from gpusim.support.text import parse_count, parse_real

REQUIRED = ("ebn0_db", "frames", "frame_errors")
_SHOWN_PRECISION = 0.006  # a spreadsheet saves 1234567890 as 1.23E+09
Value = TypeVar("Value")

csv.field_size_limit(2**27)  # `parts` grows with the number of shards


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


class _Record:
    def __init__(self, cells: dict[str, str]) -> None:
        self._cells = cells

    def text(self, column: str, default: str = "") -> str:
        cell = self._cells.get(column, "").strip()
        return (cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell) or default

    def value(self, column: str, parse: Callable[[str], Value], default: Value) -> Value:
        cell = self.text(column)
        try:
            return parse(cell) if cell or column in REQUIRED[1:] else default
        except (ValueError, OverflowError):
            kind = "a count" if parse is parse_count else "a number"
            raise InputError(f"{column} is {cell!r}, which is not {kind}.") from None

    def point(self) -> Point:
        settings: dict[str, Any] = {name: self.text(name) for name in ("constructor", "options")}
        for name in BASIC_SETTINGS.keys() - settings.keys():
            is_text = isinstance(BASIC_SETTINGS[name], str)
            settings[name] = self.text(name).lower() if is_text else self.value(name, parse_count, 0)
        settings |= {
            n: self.text(_column_name(setting_column(n))) for n in self.text("more_settings").split()
        }
        notes = {
            name: self.value(name, parse_real, None) if name in NUMERIC_NOTES else self.text(name)
            for name in (*AXES, *NOTE_COLUMNS)
        }
        axis = checks.one_of("axis", self.text("axis", "ebn0_db"), AXES)
        estimator = checks.one_of("estimator", self.text("estimator", "plain"), ESTIMATORS)
        curve, value = Curve.of(settings, self.text("digest")), axis_value(axis, notes.pop(axis))
        return Point(curve, value, self.text("point_id"), axis, estimator).noting(**notes)

    def shown_counts(self) -> Counts:
        names = "frames", "frame_errors", "bit_errors", "undetected_errors"
        totals: dict[str, Any] = {name: self.value(name, parse_count, 0) for name in names}
        stages = tuple(map(int, re.findall(r"L\d+=(\d+)", self.text("frames_by_list_size"))))
        seconds = self.value("seconds", lambda cell: parse_real(re.sub(r"[,. ](?=\d{3}[,.])", "", cell)), 0.0)
        return check_counts(Counts(**totals, frames_by_stage=stages, seconds=seconds))

    def row(self) -> Row:
        """`parts` is exact where the other cells may be rounded; it gives way where they were edited."""
        point, shown = self.point(), self.shown_counts()
        seeds = self.value("seed", lambda cell: [*map(parse_count, re.split(r"(?<![eE])\+", cell))], [0])
        try:
            exact = Row(point, tuple(map(part_from_text, self.text("parts").split())))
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
        if point.estimator == "rare":
            raise InputError("a row of estimator=rare needs its `parts` cell, which holds the weights.")
        if len(seeds) > 1 and point.point_id:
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
