"""Results in JSON: an object of columns, a list of rows, or several of either under names."""

import itertools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gpusim.results.readers.columns import NEEDED, OWN, Entry, column_names, has_results
from gpusim.support.checks import InputError


def _is_scalar(value: object) -> bool:
    return not isinstance(value, list | dict)


def _entries(
    node: Any, around: dict[str, Any], keys: tuple[str, ...]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """`around` has the plain values of the enclosing objects, which hold for all within them."""
    if isinstance(node, list):
        for item in node:
            yield from _entries(item, around, keys)
    if not isinstance(node, dict):
        return
    named = dict(zip(column_names(list(node)), node.values(), strict=True))
    cells = around | {name: value for name, value in named.items() if _is_scalar(value)}
    lists = {n: v for n, v in named.items() if isinstance(v, list) and all(map(_is_scalar, v))}
    if not has_results([*cells, *lists]):
        for key, value in node.items():
            yield from _entries(value, cells, (*keys, key))
        return
    columns = {name: values for name, values in lists.items() if name in (*OWN, "snr", "errors")}
    if len({len(values) for values in columns.values()}) > 1:
        raise InputError(f"the lists {', '.join(columns)} differ in length.")
    size = len(next(iter(columns.values()), [None]))
    columns |= {name: values for name, values in lists.items() if len(values) == size}
    for number in range(size):
        yield "/".join(keys), cells | {name: values[number] for name, values in columns.items()}


def entries(text: str, path: Path) -> Iterator[Entry]:
    try:
        found = list(_entries(json.loads(text), {}, ()))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a result file: {error}") from None
    if not found:
        raise InputError(f"{path} is not a result file: no object has {NEEDED}.")
    several = len({key for key, _ in found}) > 1
    for number, (key, cells) in zip(itertools.count(1), found, strict=False):
        texts = {name: "" if value is None else str(value) for name, value in cells.items() if name}
        yield Entry(f"point {number}", {"options": key if several else "", **texts})
