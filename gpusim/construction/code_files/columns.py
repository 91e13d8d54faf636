"""Picks the list that defines the code out of a table."""

from pathlib import Path

import numpy as np

from gpusim.construction.code_files.numbers import Numbers
from gpusim.support import checks
from gpusim.support.arrays import FloatArray, IntArray
from gpusim.support.checks import InputError


def _counts_up(column: FloatArray) -> bool:
    return column.size > 2 and column[0] in (0, 1) and bool((np.diff(column) == 1).all())


def _could_be_a_code(column: FloatArray) -> bool:
    return bool((column == np.round(column)).all() and column.min() >= 0 and np.ptp(column) > 0)


def _named_column(numbers: Numbers, width: int, column: int | str, path: Path) -> int:
    if isinstance(column, str):
        if len(numbers.header) != width:
            raise InputError(f"{path} does not name each column; give constructor.column as a number from 1.")
        return numbers.header.index(checks.one_of("constructor.column", column.lower(), numbers.header))
    return checks.whole_number("constructor.column", column, 1, width) - 1


def _guessed_column(table: FloatArray, names: list[str], path: Path) -> int | None:
    """None for one list that is wrapped over several lines."""
    for preferred in ("rank", "is_info"):
        if preferred in names and not _counts_up(table[:, names.index(preferred)]):
            return names.index(preferred)
    counters = [place for place, column in enumerate(table.T) if _counts_up(column)]
    whole = _could_be_a_code(table.ravel())
    if whole and len(set(names)) < 2 and (not counters or np.unique(table).size == table.size):
        return None
    candidates = [
        place for place, column in enumerate(table.T) if place not in counters and _could_be_a_code(column)
    ]
    if len(candidates) == 1:
        return candidates[0]
    if not counters and not candidates:
        return None  # the odd number is reported with its line
    if table.shape[1] == 2 and len(counters) == 1:
        return 1 - counters[0]
    raise InputError(f"{path} has {table.shape[1]} columns; name the code's with constructor.column, from 1.")


def _check_numbering(ordered: FloatArray, lines: IntArray, name: str, path: Path) -> None:
    expected = np.arange(ordered.size) + (ordered[0] == 1)
    if (odd := np.flatnonzero(~np.isfinite(ordered))).size or (
        odd := np.flatnonzero(ordered != expected)
    ).size:
        found = f"{name} {ordered[odd[0]]:.10g}"
        raise InputError(
            f"{path}, line {lines[odd[0]]}: {found} breaks the numbering, which has no gap or repeat."
        )


def pick_list(numbers: Numbers, column: int | str | None, path: Path) -> Numbers:
    widths = np.unique(np.unique(numbers.lines, return_counts=True)[1])
    if column is not None and widths.size > 1:
        raise InputError(
            f"constructor.column={column} needs a table, and the lines of {path} differ in length."
        )
    if column is None and (numbers.is_pc or widths.size > 1 or widths[0] in (1, numbers.values.size)):
        return numbers
    width = int(widths[0])
    table, lines = numbers.values.reshape(-1, width), numbers.lines.reshape(-1, width)
    names = numbers.header if len(numbers.header) == width else []
    if column is None and len(table) == 2 and _counts_up(table[0]):  # under a row of column numbers
        return numbers._replace(values=table[1], lines=lines[1])
    if column is None and width > 2 and width % 2 == 0 and _counts_up(table[:, ::2].T.ravel()):
        # Pairs of rank and index side by side, as in the table of 3GPP TS 38.212.
        return numbers._replace(values=table[:, 1::2].T.ravel(), lines=lines[:, 1::2].T.ravel())
    place = (
        _guessed_column(table, names, path) if column is None else _named_column(numbers, width, column, path)
    )
    if place is None:
        return numbers
    values, lines = table[:, place], lines[:, place]
    if names and "index" in names and names[place] in ("rank", "is_info"):  # said of each index
        key = "rank" if names[place] == "rank" else "index"
        order = np.argsort(table[:, names.index(key)], kind="stable")
        _check_numbering(table[order, names.index(key)], lines[order], key, path)
        values = table[:, names.index("index")] if key == "rank" else values
        return numbers._replace(values=values[order], lines=lines[order])
    return numbers._replace(values=values, lines=lines)
