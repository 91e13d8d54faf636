"""The lists that an array may stand for: itself, one of its columns, or each of its rows."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpusim.construction.code_files.numbers import Numbers, counts_up, is_permutation, is_whole
from gpusim.support.arrays import FloatArray, IntArray
from gpusim.support.checks import InputError

_INDEX_NAMES = ("index", "idx", "position", "pos", "channel", "subchannel", "bit", "bit_index", "i")


class Size(NamedTuple):
    """A code of `length` positions, some of which are unfrozen."""

    length: int
    unfrozen: int

    def served_by(self, entries: int) -> bool:
        is_ordering = entries >= self.length and not entries & (entries - 1)
        return is_ordering or entries in (self.unfrozen, self.length - self.unfrozen)


def _row_starts(array: Numbers) -> IntArray:
    """With the end of the last."""
    return np.concatenate([[0], np.flatnonzero(np.diff(array.rows)) + 1, [array.rows.size]])


def _width(array: Numbers) -> int | None:
    """None if the rows differ in length."""
    widths = np.unique(np.diff(_row_starts(array)))
    return int(widths[0]) if widths.size == 1 else None


def _rows(array: Numbers) -> list[Numbers]:
    starts = _row_starts(array)
    return [array.take(slice(*starts[row - 1 : row + 1]), f"row{row}") for row in range(1, starts.size)]


def _could_be_indices(column: FloatArray) -> bool:
    return is_whole(column) and bool(column.min() >= 0 and np.ptp(column) > 0)


def _in_order_of(array: Numbers, key: Numbers, name: str, path: Path) -> Numbers:
    order = np.argsort(key.values, kind="stable")
    key = key.take(order)
    expected = np.arange(order.size) + (key.values[0] == 1)
    if (odd := np.flatnonzero(~np.isfinite(key.values))).size or (
        odd := np.flatnonzero(key.values != expected)
    ).size:
        found = f"{key.unit} {key.lines[odd[0]]}: {name} {key.values[odd[0]]:.10g}"
        raise InputError(f"{path}, {found} breaks the numbering, which has no gap or repeat.")
    return array.take(order)


def _column(array: Numbers, width: int, place: int, path: Path) -> Numbers:
    """Beside a column of indices, it is said of each index, in whatever order the rows stand."""
    names = list(array.header) if len(array.header) == width else []
    if width == 1:
        return array
    column = array.take(slice(place, None, width), names[place] if names else f"column{place + 1}")
    index_name = next((name for name in _INDEX_NAMES if name in names), None)
    if index_name is None or names[place] == index_name:
        return column
    indices = array.take(slice(names.index(index_name), None, width), index_name)
    if names[place] == "rank":
        return _in_order_of(indices, column, "rank", path)
    if names[place] == "is_info" or (is_permutation(indices.values) and not is_permutation(column.values)):
        return _in_order_of(column, indices, index_name, path)
    return column


def _numbered_pairs(array: Numbers, width: int) -> Numbers | None:
    """Pairs of rank and index, several abreast, as in the table of 3GPP TS 38.212."""
    if array.values.size % width or not counts_up(array.values.reshape(-1, width)[:, ::2].T.ravel()):
        return None
    return array.take(np.arange(array.values.size).reshape(-1, width)[:, 1::2].T.ravel())


def _one_list(array: Numbers, size: Size) -> Numbers:
    """Without the numbering, or the lines of N, K or sigma, that may stand among its entries."""
    values = array.values
    if array.is_pc or values.size < 8:
        return array
    if values[0] in (0, 1) and np.unique(values).size <= values.size // 2:
        for width in range(2, 34, 2):
            if pairs := _numbered_pairs(array, width):
                return pairs
    if not size.served_by(values.size):
        for start in _row_starts(array)[1:4]:
            rest = values[start:]
            announced = values[0] == rest.size == size.length and np.isin(rest, (0, 1)).all()
            if start <= 4 and rest.size >= size.length and (announced or is_permutation(rest)):
                return array.take(slice(start, None))
    return array


def _is_wrapped(array: Numbers, size: Size) -> bool:
    """Whether the rows together are one list."""
    values = array.values
    distinct = is_whole(values) and np.unique(values).size > 0.9 * values.size
    return array.is_flat or values.size == size.length or (distinct and array.words is None)


def _guessed_columns(array: Numbers, width: int, size: Size) -> list[int]:
    table = array.values.reshape(-1, width)
    names = list(array.header) if len(array.header) == width else []
    for preferred in ("rank", "is_info"):
        if preferred in names and not counts_up(table[:, names.index(preferred)]):
            return [names.index(preferred)]
    others = [place for place, column in enumerate(table.T) if not counts_up(column)]
    numbered = len(others) < width and np.unique(table).size < table.size
    indices = [place for place in others if _could_be_indices(table[:, place])]
    if len(indices) == 1 and not is_whole(table) and size.served_by(len(table)):
        return indices
    if len(set(names)) < 2 and not numbered and (_is_wrapped(array, size) or not size.served_by(len(table))):
        return []
    return indices if len(indices) == 1 else others if indices or size.served_by(len(table)) else []


def lists_in(array: Numbers, size: Size, path: Path) -> list[Numbers]:
    """The candidates for the code, where the user has named none."""
    width, entries = _width(array), array.values.size
    if array.fault or array.is_pc or width in (1, entries):
        return [_one_list(array, size)]
    if width is None:
        whole = _one_list(array, size)
        is_one = array.is_flat or size.served_by(entries) or np.unique(array.values).size == entries
        if whole is not array or is_one:
            return [whole]
        rows = _rows(array)
        return rows if sum(size.served_by(row.values.size) for row in rows) > 1 else [array]
    is_numbered = entries == 2 * width and counts_up(array.values[:width])  # under a row of column numbers
    if is_numbered and (size.served_by(width) or np.unique(array.values).size < entries):
        return [array.take(slice(width, None))]
    if width > 2 and width % 2 == 0 and (pairs := _numbered_pairs(array, width)):
        return [pairs]
    columns = [_column(array, width, place, path) for place in _guessed_columns(array, width, size)]
    is_packed = array.words is not None and size.length // width in (8, 16, 32, 64)
    if (size.served_by(width) or is_packed) and not _is_wrapped(array, size) and len(columns) != 1:
        return [*_rows(array), *(columns if size.served_by(entries // width) else [])]
    return columns or [array]


def part_of(array: Numbers, key: str, size: Size, path: Path) -> Numbers | None:
    """The row or column that `key` names: a header, `row3`, `column3`, or 3 for whichever can be a code."""
    width = _width(array)
    if width and len(array.header) == width and key.lower() in array.header:
        return _column(array, width, list(array.header).index(key.lower()), path)
    if array.fault or not (found := re.fullmatch(r"(row|column)?([1-9]\d{0,9})", key)):
        return None
    number, height = int(found[2]), _row_starts(array).size - 1
    by_rows = not width or (not size.served_by(height) and (size.served_by(width) or width > height))
    if width and not by_rows and size.served_by(width) and width > 2:  # either would do
        sums = array.values.reshape(-1, width).sum(axis=1)
        by_rows = height == 2 or np.ptp(sums) == 0 < np.ptp(array.values.reshape(-1, width).sum(axis=0))
    if found[1] == "row" or (by_rows and not found[1]):
        starts = _row_starts(array)[number - 1 : number + 1]
        return array.take(slice(*starts), f"row{number}") if number <= height else None
    return _column(array, width, number - 1, path) if width and number <= width else None
