"""What this process may use: cores and memory, within any container's or batch job's limits."""

import contextlib
import contextvars
import math
import os
from collections.abc import Iterator
from pathlib import Path

import psutil

from gpusim.support import checks

_CGROUPS = Path("/sys/fs/cgroup")
MAX_THREADS = 1024
_construction_threads = contextvars.ContextVar("construction_threads", default=0)


def _cgroup_limits(version_2: str, controller: str, *version_1: str) -> Iterator[list[int]]:
    """The numbers in a limit file of this process's control group and of each group above it."""
    try:
        memberships = [line.split(":", 2) for line in Path("/proc/self/cgroup").read_text().splitlines()]
    except OSError:
        return
    for _, controllers, group in memberships:
        if controllers and controller not in controllers.split(","):
            continue
        root, files = (_CGROUPS / controller, version_1) if controllers else (_CGROUPS, (version_2,))
        path = Path(group.lstrip("/"))
        for folder in (path, *path.parents):
            with contextlib.suppress(OSError, ValueError):  # no such file, or "max"
                values = [int(word) for name in files for word in (root / folder / name).read_text().split()]
                if values and values[0] > 0:
                    yield values


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = _cgroup_limits("cpu.max", "cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    return min([cores, *(math.ceil(quota / period) for quota, period in quotas)])


def thread_count(threads: object) -> int:
    """The `threads` setting as a number; None means all usable cores."""
    return usable_cores() if threads is None else checks.whole_number("threads", threads, 1, MAX_THREADS)


@contextlib.contextmanager
def constructing_on(threads: int) -> Iterator[None]:
    token = _construction_threads.set(threads)
    try:
        yield
    finally:
        _construction_threads.reset(token)


def construction_threads() -> int:
    return _construction_threads.get() or usable_cores()


def memory_budget() -> int:
    """Bytes that one job may plan with: most of what is free now."""
    limits = _cgroup_limits("memory.max", "memory", "memory.limit_in_bytes")
    return int(0.7 * min([psutil.virtual_memory().available, *(limit for (limit,) in limits)]))


def format_bytes(size: float) -> str:
    return f"{size / 2**30:.1f} GiB" if size >= 2**30 else f"{size / 2**20:.1f} MiB"
