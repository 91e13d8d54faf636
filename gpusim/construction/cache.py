"""Keeps costly constructions on disk, under a digest of all that determines them, the source included."""

import dataclasses
import functools
import hashlib
import io
import logging
from collections.abc import Callable
from pathlib import Path

import numpy as np

from gpusim.construction.positions import PositionLaws
from gpusim.construction.reliability import Reliability
from gpusim.support import files

log = logging.getLogger(__name__)

_PACKAGE = Path(__file__).parents[1]
_DIGEST_BYTES = 32


@functools.cache
def _source_digest() -> str:
    patterns = "channels/*.py", "construction/**/*.py", "construction/**/*pp", "kernels/construction/*"
    paths = sorted(path for pattern in patterns for path in _PACKAGE.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def _read(path: Path, key: bytes) -> Reliability | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    if hashlib.sha256(key + content[_DIGEST_BYTES:]).digest() != content[:_DIGEST_BYTES]:
        log.warning("The cached construction %s is damaged; computing it again.", path)
        return None
    return Reliability(**np.load(io.BytesIO(content[_DIGEST_BYTES:])))


def _write(path: Path, key: bytes, result: Reliability) -> None:
    arrays = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    archive = io.BytesIO()
    np.savez(archive, **{name: array for name, array in arrays.items() if array is not None})
    try:
        files.replace(path, hashlib.sha256(key + archive.getvalue()).digest() + archive.getvalue())
    except OSError as error:
        log.warning("Cannot cache the construction in %s: %s.", path.parent, error.strerror)


def cached(constructor: object, positions: PositionLaws, compute: Callable[[], Reliability]) -> Reliability:
    """`constructor` is a dataclass, whose repr names its settings."""
    key = repr((constructor, positions, _source_digest())).encode()
    path = files.cache_folder("constructions") / hashlib.sha256(key).hexdigest()[:32]
    result = _read(path, key)
    if result is None:
        result = compute()
        _write(path, key, result)
    return result
