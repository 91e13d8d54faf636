"""Reads any result files and folders."""

from collections.abc import Iterable
from pathlib import Path

from gpusim.results.aff3ct import is_aff3ct_output, parse_aff3ct
from gpusim.results.csv_reader import parse_results
from gpusim.results.folder import MAX_FILE_BYTES
from gpusim.results.format_1 import with_inferred_digests
from gpusim.results.records import parse_record
from gpusim.results.rows import Row, merge
from gpusim.results.store import Store
from gpusim.support import text
from gpusim.support.checks import InputError


def _read_file(path: Path) -> list[Row]:
    content = text.decode(text.read_bytes(path, MAX_FILE_BYTES), path)
    if content.startswith("{"):
        return with_inferred_digests([parse_record(content, path)], path.parent.parent)
    rows = (parse_aff3ct if is_aff3ct_output(content) else parse_results)(content, path)
    return with_inferred_digests(rows, path.parent)


def _read_folder(path: Path) -> list[Row]:
    folders = {found.parent for name in ("results.csv", "counts") for found in path.rglob(name)}
    return [row for folder in sorted(folders) for row in Store(folder).rows()]


def read_inputs(paths: Iterable[Path]) -> list[Row]:
    """Merged. A folder stands for all results in it and below it."""
    rows = []
    for path in paths:
        found = _read_folder(path) if path.is_dir() else _read_file(path)
        if not found:
            raise InputError(f"{path} holds no results.")
        rows += found
    return merge(rows)
