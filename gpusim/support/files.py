"""Writing files so that a kill or a full disk leaves the old content, and the cache folder."""

import atexit
import contextlib
import functools
import logging
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import platformdirs

from gpusim.support.checks import InputError

log = logging.getLogger(__name__)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A stream whose content replaces `path` in one step, once all of it is on disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def replace(path: Path, content: bytes) -> None:
    with replacing(path) as stream:
        stream.write(content)


def cache_folder(name: str) -> Path:
    """A writable folder under GPUSIM_CACHE_DIR or the user's cache, else one that lasts for this run."""
    root = os.environ.get("GPUSIM_CACHE_DIR") or platformdirs.user_cache_dir("gpusim")
    return _writable(Path(root).expanduser().absolute() / name)


def _writable(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        return _stand_in(folder, error.strerror)
    return folder


@functools.cache
def _stand_in(folder: Path, reason: str) -> Path:
    log.warning("Cannot cache in %s (%s); set GPUSIM_CACHE_DIR to a writable folder.", folder, reason)
    temporary = tempfile.mkdtemp(prefix="gpusim-")
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    return Path(temporary)


def check_folder(folder: Path) -> None:
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
        problem = "cannot be written to" if existing.is_dir() else "is a file"
        raise InputError(f"output_dir={folder} cannot be used: {existing} {problem}.")
