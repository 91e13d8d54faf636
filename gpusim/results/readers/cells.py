"""One entry's cells as a Row."""

import math
import re
from collections.abc import Callable
from typing import Any, TypeVar

from gpusim.results.csv_writer import FORMULA_STARTS, NOTE_COLUMNS, setting_column
from gpusim.results.points import AXES, BASIC_SETTINGS, ESTIMATORS, NUMERIC_NOTES, Curve, Point, axis_value
from gpusim.results.readers.columns import plain_name
from gpusim.results.records import check_counts, part_from_text
from gpusim.results.rows import FOREIGN_BACKENDS, Part, Row
from gpusim.simulation.counts import Counts
from gpusim.simulation.frames import WHOLE
from gpusim.support import checks
from gpusim.support.checks import InputError
from gpusim.support.text import parse_count, parse_real

_SHOWN_PRECISION = 0.006  # a spreadsheet saves 1234567890 as 1.23E+09
_MISSING = ("", "-", "nan", "na", "n/a", "#n/a", "null", "none")
Value = TypeVar("Value")


def _parse_rate(cell: str) -> float:
    return parse_real(cell[:-1]) / 100 if cell.endswith("%") else parse_real(cell)


def _could_show_as(exact: int, shown: int) -> bool:
    digits = max(3, len(str(shown).rstrip("0")))
    return exact == shown or math.isclose(exact, shown, rel_tol=_SHOWN_PRECISION * 10 ** (3 - digits))


class Cells:
    def __init__(self, cells: dict[str, str]) -> None:
        self._cells = cells

    def text(self, column: str, default: str = "") -> str:
        cell = self._cells.get(column, "").strip()
        return (cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell) or default

    def has(self, column: str) -> bool:
        return self.text(column).lower() not in _MISSING

    def value(self, column: str, parse: Callable[[str], Value], default: Value) -> Value:
        try:
            return parse(self.text(column)) if self.has(column) else default
        except (ValueError, OverflowError):
            kind = "a count" if parse is parse_count else "a number"
            raise InputError(f"{column} is {self.text(column)!r}, which is not {kind}.") from None

    def rate(self, column: str) -> float | None:
        rate = self.value(column, _parse_rate, None)
        return None if rate is None else checks.number(column, rate, 0, 1)

    def _curve(self) -> Curve:
        settings: dict[str, Any] = {name: self.text(name) for name in ("constructor", "options")}
        for name in BASIC_SETTINGS.keys() - settings.keys():
            is_text = isinstance(BASIC_SETTINGS[name], str)
            settings[name] = self.text(name).lower() if is_text else self.value(name, parse_count, 0)
        more = {
            name: self.text(plain_name(setting_column(name))) for name in self.text("more_settings").split()
        }
        return Curve.of(settings | more, self.text("digest"))

    def _point(self) -> Point:
        notes = {
            name: self.value(name, _parse_rate, None) if name in NUMERIC_NOTES else self.text(name)
            for name in (*AXES, *NOTE_COLUMNS)
        }
        given = [axis for axis in AXES if notes[axis] is not None] or [a for a in AXES if a in self._cells]
        # Our own tables name any axis but the first.
        usual = given[0] if given and "format_version" not in self._cells else AXES[0]
        axis = checks.one_of("axis", self.text("axis", usual).lower(), AXES)
        if notes[axis] is None:
            raise InputError(f"{axis} is {self.text(axis)!r}, which is not a number.")
        estimator = checks.one_of("estimator", self.text("estimator", "plain").lower(), ESTIMATORS)
        value = axis_value(axis, notes.pop(axis))
        return Point(self._curve(), value, self.text("point_id"), axis, estimator).noting(**notes)

    def _shown_counts(self) -> Counts:
        names = "frames", "frame_errors", "bit_errors", "undetected_errors"
        totals: dict[str, Any] = {name: self.value(name, parse_count, 0) for name in names}
        stages = tuple(map(int, re.findall(r"L\d+=(\d+)", self.text("frames_by_list_size"))))
        seconds = self.value("seconds", lambda cell: parse_real(re.sub(r"[,. ](?=\d{3}[,.])", "", cell)), 0.0)
        ml_errors = self.value("ml_errors", parse_count, None)
        return check_counts(Counts(**totals, frames_by_stage=stages, seconds=seconds, ml_errors=ml_errors))

    def _parts(self, point: Point) -> tuple[Part, ...]:
        """`parts` is exact where the other cells may be rounded; it gives way where they were edited."""
        shown = self._shown_counts()
        seeds = self.value("seed", lambda cell: [*map(parse_count, re.split(r"(?<![eE])\+", cell))], [0])
        try:
            exact = Row(point, tuple(map(part_from_text, self.text("parts").split())))
            recorded = [
                exact.counts.frames,
                exact.counts.frame_errors,
                *sorted({p.seed for p in exact.parts}),
            ]
        except (ValueError, TypeError):
            recorded = []
        visible = [shown.frames, shown.frame_errors, *seeds]
        if len(recorded) == len(visible) and all(map(_could_show_as, recorded, visible)):
            return exact.parts
        if point.estimator == "rare":
            raise InputError("a row of estimator=rare needs its `parts` cell, which holds the weights.")
        if len(seeds) > 1 and point.point_id:
            raise InputError(
                "the row adds up several seeds, and its `parts` cell does not say what each gave."
            )
        return (Part(seeds[0], WHOLE, re.sub(r"[^\w+]", "_", self.text("backend", "unknown")), shown),)

    def _counts_mislead(self) -> bool:
        """Whether counts without `parts` are far from the BLER beside them: of bits, say, or of weighted frames."""
        stated = None if self.has("parts") or self.has("point_id") else self.rate("bler")
        counted = self._shown_counts().bler if stated else 0
        return bool(stated and counted and not 0.5 < counted / stated < 2)

    def row(self) -> Row:
        point = self._point()
        if not (self.has("frames") and self.has("frame_errors")) or self._counts_mislead():
            if not (self.has("bler") or self.has("ber")):
                empty = (
                    "frame_errors" if self.has("frames") else "frames" if "frames" in self._cells else "bler"
                )
                raise InputError(f"{empty} is {self.text(empty)!r}, which is not a number.")
            return Row(point.noting(bler=self.rate("bler"), ber=self.rate("ber")), ())
        row = Row(point, self._parts(point))
        # Another program's K may be unknown, or count the CRC, so its own BER stands.
        ber = self.rate("ber") if row.parts[0].backend in FOREIGN_BACKENDS else None
        if ber and not math.isclose(ber, row.ber or 0, rel_tol=_SHOWN_PRECISION):
            return Row(point.noting(ber=ber), row.parts)
        return row
