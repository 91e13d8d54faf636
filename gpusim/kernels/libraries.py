"""Compiled libraries, in a cache that jobs and machines can share.

A library's name is its key, then a digest of its own bytes. It appears by an atomic rename and is checked before
it is used, so the locks here only save work, and nothing fails for want of one.
"""

import atexit
import contextlib
import hashlib
import logging
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from gpusim.support import files

log = logging.getLogger(__name__)

_PATIENCE_SECONDS = 60  # with another process's compilation, which may have been suspended
_POLL_SECONDS = 0.05
_thread_locks: dict[Path, threading.Lock] = {}
_uncached: dict[Path, Path] = {}


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


def library(key: str, suffix: str, make: Callable[[Path], None]) -> Path:
    """The library kept under `key`. If there is none, `make` writes it to a path in a scratch folder."""
    entry = files.cache_folder("kernels") / f"{key}{suffix}"
    with _thread_locks.setdefault(entry, threading.Lock()):
        if found := _find(entry):
            return found
        with _turn_among_processes(entry.with_suffix(".lock")):
            return _find(entry) or _add(entry, make)


def _named(entry: Path, content: bytes) -> Path:
    return entry.with_stem(f"{entry.stem}-{digest(content)}")


def _find(entry: Path) -> Path | None:
    for path in entry.parent.glob(f"{entry.stem}-*{entry.suffix}"):
        with contextlib.suppress(OSError):
            if path == _named(entry, path.read_bytes()):
                return path
    return _uncached.get(entry)


def _add(entry: Path, make: Callable[[Path], None]) -> Path:
    with contextlib.ExitStack() as cleanup:
        scratch = tempfile.mkdtemp(prefix="gpusim-")
        cleanup.callback(shutil.rmtree, scratch, ignore_errors=True)
        made = Path(scratch, f"kernel{entry.suffix}")
        make(made)
        content = made.read_bytes()
        path = _named(entry, content)
        try:
            files.replace(path, content)
        except OSError as error:
            if not _uncached:
                log.warning(
                    "Cannot cache kernels in %s (%s), so the next run will compile them again.",
                    entry.parent,
                    error.strerror,
                )
            atexit.register(cleanup.pop_all().close)
            path = _uncached[entry] = made
    return path


@contextlib.contextmanager
def _turn_among_processes(path: Path) -> Iterator[None]:
    """By flock alone, which a killed process cannot leave behind. Without it each process compiles."""
    with contextlib.ExitStack() as cleanup:
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):
                stream = cleanup.enter_context(path.open("ab"))
                for _ in range(int(_PATIENCE_SECONDS / _POLL_SECONDS)):
                    with contextlib.suppress(BlockingIOError):
                        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        break
                    time.sleep(_POLL_SECONDS)
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                path.unlink()
