"""Tells apart the codes from files that format 1, having no digests, kept under one name."""

import functools
import hashlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from gpusim.codes.crc import parse_crc
from gpusim.results.rows import INFERRED, Row
from gpusim.support import text

_MAX_CODE_BYTES = 2**28


@functools.lru_cache(4096)
def _information_set(path: Path, unfrozen: int) -> str:
    """The file's name holds the point's id, so its content does not change."""
    indices = text.read_bytes(path, _MAX_CODE_BYTES).split(maxsplit=3 + unfrozen)[3 : 3 + unfrozen]
    return INFERRED + hashlib.sha256(np.sort(np.array(indices).astype("<i8")).tobytes()).hexdigest()[:13]


def _told_apart(row: Row, folder: Path) -> Row:
    curve, name = row.point.curve, Path(row.point.notes.get("code_file", "")).name
    # Only a code that is the same at all points can be known by its information set.
    fixed = curve.constructor == "file" or (
        curve.constructor in ("python", "segments", "custom") and "designed at" in curve.options
    )
    if curve.digest or not name or not fixed:
        return row
    try:
        digest = _information_set(
            folder.absolute() / "codes" / name, curve.info_bits + parse_crc(curve.crc).width
        )
    except (ValueError, OverflowError):  # codes/ was not kept
        return row
    return Row(row.point.under(digest), row.parts)


def with_inferred_digests(rows: Iterable[Row], folder: Path) -> list[Row]:
    return [_told_apart(row, folder) for row in rows]
