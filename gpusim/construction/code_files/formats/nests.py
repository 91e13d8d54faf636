"""The arrays in a nest of mappings and lists: JSON, MATLAB's structs and cells, NumPy's archives."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

from gpusim.construction.code_files.formats import plain
from gpusim.construction.code_files.numbers import (
    MAX_NUMBERS,
    Numbers,
    from_array,
    from_parsed,
    joined,
    parse,
)
from gpusim.support.checks import InputError


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | np.integer | np.floating | np.bool_)


def _table(records: list[dict[str, Any]], name: str) -> Iterator[Numbers]:
    """One record for each position."""
    keys = [key for key in records[0] if all(_is_number(record.get(key)) for record in records)]
    table = np.array([[record[key] for key in keys] for record in records], float)
    if len(keys) == 1:
        yield from_array(table[:, 0], joined(name, keys[0]))
    elif keys:
        yield from_array(table, name)._replace(header=[key.lower() for key in keys])


def _in_array(array: npt.NDArray[Any], name: str, path: Path) -> Iterator[Numbers]:
    if array.size > MAX_NUMBERS:
        raise InputError(
            f"{path} has an array of shape {array.shape}; at most {MAX_NUMBERS} numbers are read."
        )
    array = np.atleast_1d(array.squeeze())
    if fields := array.dtype.names:
        yield from _in_list(
            [dict(zip(fields, row, strict=True)) for row in array.ravel().tolist()], name, path
        )
    elif array.dtype.kind in "OU":
        yield from _in_list(array.tolist(), name, path)
    elif array.ndim > 2:
        yield from _in_list(list(array), name, path)
    elif array.dtype.kind in "biuf":
        numbers = from_array(array, name)
        if array.dtype.kind == "u" and array.size and array.max() >= 2**53:  # a float would lose bits
            words = [parse(hex(value)) or 0.0 for value in array.ravel().tolist()]
            numbers = numbers._replace(words=from_parsed(words, []).words)
        yield numbers


def _in_list(items: list[Any], name: str, path: Path) -> Iterator[Numbers]:
    if not items:
        return
    if not any(isinstance(item, list | dict | np.ndarray) for item in items):
        texts = all(isinstance(item, str) for item in items)
        if not (texts and all(plain.is_bit_string(item) for item in items)):
            large = any(isinstance(item, int) and item >= 2**53 for item in items)
            parsed = [parse(hex(item) if large and isinstance(item, int) else str(item)) for item in items]
            if not texts or None not in parsed:  # a null is reported as NaN, with its place
                values = [math.nan if item is None else item for item in parsed]
                yield from_parsed(values, range(1, len(items) + 1), name)._replace(unit="entry")
                return
    elif all(isinstance(item, dict) for item in items):
        yield from _table(items, name)
    elif all(
        isinstance(item, list) and len(item) == len(items[0]) and all(map(_is_number, item)) for item in items
    ):
        yield from _in_array(np.array(items, float), name, path)
        return
    for number, item in enumerate(items, start=1):
        yield from arrays_in(item, joined(name, number) if len(items) > 1 else name, path)


def arrays_in(nest: Any, name: str, path: Path) -> Iterator[Numbers]:
    if isinstance(nest, dict):
        if len(nest) > 2 and all(key.isdecimal() and _is_number(value) for key, value in nest.items()):
            pairs = sorted((int(key), value) for key, value in nest.items())  # by position, as pandas writes
            yield from _in_array(np.array(pairs, float), name, path)
            return
        for key, value in nest.items():
            yield from arrays_in(value, joined(name, key), path)
    elif isinstance(nest, list):
        yield from _in_list(nest, name, path)
    elif isinstance(nest, str):
        yield from plain.in_string(nest, name)
    elif isinstance(nest, np.ndarray):
        yield from _in_array(nest, name, path)
    elif hasattr(nest, "toarray"):  # sparse
        yield from _in_array(nest.toarray(), name, path)
    elif hasattr(nest, "_fieldnames"):  # a struct that SciPy left inside a cell
        yield from arrays_in({key: getattr(nest, key) for key in nest._fieldnames}, name, path)


def read_json(content: str, path: Path) -> list[Numbers]:
    """Empty if it is not JSON."""
    if not content.lstrip().startswith(("{", "[")):
        return []
    try:
        return list(arrays_in(json.loads(content), "", path))
    except (json.JSONDecodeError, OverflowError):
        return []
