"""Chooses a back end by name."""

import functools
import logging
import os
import sys
from collections.abc import Sequence

from gpusim.backends.cuda import CupyBackend
from gpusim.backends.native import NativeBackend
from gpusim.backends.protocol import Backend, NumpyBackend, UnavailableError
from gpusim.support import checks, machine
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)

BACKENDS = ("cupy", "native", "numpy")


def check_gpus(gpus: object) -> list[int] | None:
    """The `gpus` setting as a list; None means all that are visible."""
    if gpus is None:
        return None
    listed = list(gpus) if isinstance(gpus, list | tuple | range) else [gpus]
    if not listed:
        raise InputError("gpus=[] names no GPU; give null for all of them, or a list such as [0,2].")
    return list(dict.fromkeys(checks.whole_number("gpus", index, 0, 1023) for index in listed))


def open_backend(name: str, threads: int, gpus: Sequence[int] | None = None) -> Backend:
    """Raises UnavailableError where it cannot run."""
    if name == "cupy":
        return CupyBackend(gpus)
    return NativeBackend(threads) if name == "native" else NumpyBackend()


def select_backend(name: str, threads: object = None, gpus: Sequence[int] | None = None) -> Backend:
    """The back end called `name`; for "auto" the first that runs here. Logs which it is, and why."""
    checks.one_of("backend", name, ("auto", *BACKENDS))
    count, listed = None if threads is None else machine.thread_count(threads), check_gpus(gpus)
    tools = sys.modules.get("cupy"), *map(os.environ.get, ("CXX", "GPUSIM_CXXFLAGS", "PATH"))
    backend, level, message = _opened(name, count, tuple(listed) if listed else None, tools)
    _announce(level, message)
    return backend


@functools.lru_cache(8)
def _opened(
    name: str, threads: int | None, gpus: Sequence[int] | None, tools: object
) -> tuple[Backend, int, str]:
    """Kept for as long as the `tools` are the same, since opening takes far longer than a small call."""
    count = machine.thread_count(threads)
    reasons = []
    for candidate in BACKENDS if name == "auto" else (name,):
        try:
            backend = open_backend(candidate, count, gpus)
        except UnavailableError as error:
            reasons.append(f" Not {candidate}: {error}.")
            if name != "auto":
                raise InputError(
                    f"backend={name} cannot run here: {error}. backend=auto takes one that can."
                ) from None
        else:
            break
    level = logging.WARNING if backend.name == "numpy" and name == "auto" else logging.INFO
    return backend, level, f"Back end {backend.name}: {backend.description}.{''.join(reasons)}"


@functools.lru_cache(1)
def _announce(level: int, message: str) -> None:
    log.log(level, "%s", message)
