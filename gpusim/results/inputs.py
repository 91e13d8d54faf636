"""Reads any result files and folders."""

import logging
from collections.abc import Iterable
from pathlib import Path

from gpusim.results.folder import MAX_FILE_BYTES
from gpusim.results.format_1 import with_inferred_digests
from gpusim.results.readers import parse_results
from gpusim.results.readers.aff3ct import is_aff3ct_output
from gpusim.results.records import NewerFormatError, parse_record
from gpusim.results.rows import Row, merge
from gpusim.results.store import Store
from gpusim.support import text
from gpusim.support.checks import InputError

log = logging.getLogger("gpusim.results.readers")

_TRACES = (".txt", ".log", ".out", ".perf", ".dat")
_TABLES = (*_TRACES, ".csv", ".tsv", ".json")


def _content(path: Path) -> str:
    return text.decode(text.read_bytes(path, MAX_FILE_BYTES), path)


def _read_file(path: Path) -> list[Row]:
    content = _content(path)
    if content.startswith("{") and '"shard"' in content and '"format_version"' in content:
        return with_inferred_digests([parse_record(content, path)], path.parent.parent)
    return with_inferred_digests(parse_results(content, path), path.parent)


def _read_folder(path: Path) -> list[Row]:
    found = sorted(each for each in path.rglob("*") if "/." not in f"/{each.relative_to(path).as_posix()}")
    ours = {each.parent for each in found if each.name == "counts" and each.is_dir()}
    ours |= {each.parent for each in found if each.name == "results.csv" and _is_ours(each)}
    rows, refused = [row for folder in sorted(ours) for row in Store(folder).rows()], []
    for file in found:
        # The other tables in one of our folders were made from its results, or are not results.
        beside_ours = not ours.isdisjoint(file.parents)
        if file.suffix.lower() in (_TRACES if beside_ours else _TABLES) and file.is_file():
            try:
                rows += _read_file(file) if not beside_ours or is_aff3ct_output(_content(file)) else []
            except NewerFormatError:
                raise
            except InputError as error:
                refused.append(error)
    if refused and not rows:
        raise InputError(f"{path} holds no results. {refused[0]}")
    for reason in refused:
        log.warning("%s Skipping it.", reason)
    return rows


def _is_ours(table: Path) -> bool:
    return table.is_file() and "point_id" in _content(table).lower()


def read_inputs(paths: Iterable[Path]) -> list[Row]:
    """Merged. A folder stands for all results in it and below it."""
    rows = []
    for path in paths:
        found = _read_folder(path) if path.is_dir() else _read_file(path)
        if not found:
            raise InputError(f"{path} holds no results.")
        rows += found
    return merge(rows)
