"""Real CuPy and NVRTC with no GPU: a stand-in driver hands their PTX to the interpreter in the vgre wheel.

This shows CuPy's behaviour and what NVRTC's PTX computes; not machine code, concurrency or timing.
"""

import atexit
import importlib.util
import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from gpusim.backends.cuda import CupyBackend
from gpusim.kernels.compiler import CompilerError, system_compiler
from gpusim.simulation.workers import workers_for
from gpusim.support import files
from tests.real_cupy import driver


class Machine(NamedTuple):
    gpus: int = 1
    busy: tuple[int, ...] = ()
    """GPUs on which no context can be made."""
    architecture: int = 75
    multiprocessors: int = 1
    memory: int = 2**26
    counting: bool = False


class Work(NamedTuple):
    """For one frame, summed over threads, with no credit for caches or for lanes that read one address."""

    instructions: float
    """Of PTX, without moves and address conversions; a warp's instruction counts 32 times."""
    bytes_loaded: float
    bytes_stored: float


def missing():
    """Why this cannot work here, or None."""
    if not all(importlib.util.find_spec(name) for name in ("vgre", "cupy", "cuda", "cuda.bindings")):
        return "needs the extra test-cupy, whose PTX interpreter has a wheel for x86-64 Linux alone"
    try:
        if "zig" not in system_compiler().version:
            return None
    except CompilerError as error:
        return str(error)
    return "needs a system compiler, to link with the PTX interpreter's C++ library"


def _start(machine):
    os.environ["CUPY_CACHE_DIR"] = str(files.cache_folder("interpreted-cupy"))
    driver.install(machine)
    atexit.register(os._exit, 0)  # CuPy's destructors would call a driver that Python has torn down


def _call(function, *arguments):
    try:
        return function(*arguments)
    except Exception as error:
        raise AssertionError(
            repr(error)
        ) from error  # CuPy's errors cannot be rebuilt where there is no driver


def run(function, *arguments, **machine):
    """function(*arguments) in a new process whose CuPy sees Machine(**machine). All must be picklable."""
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, _start, (Machine(**machine),)) as process:
        return process.submit(_call, function, *arguments).result()


def _count(link, method, frames):
    worker = workers_for(CupyBackend(trusted=True), link, method)[0]
    driver.installed.totals[:] = 0
    worker.run(range(frames), threading.Event())
    return Work(*(driver.installed.totals / frames).tolist())


def executed_work(link, method, frames, **machine):
    """The Work of a link's whole chain. `frames` should fill whole warps, since idle lanes count too."""
    return run(_count, link, method, frames, counting=True, **machine)
