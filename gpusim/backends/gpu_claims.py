"""Gives each of the jobs that run side by side on one host a GPU of its own."""

import contextlib
import itertools
import logging
import os
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import filelock

from gpusim.backends.gpus import import_cupy, visible_gpus
from gpusim.backends.protocol import UnavailableError

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.2


def _locks(listed: Sequence[int] | None) -> dict[int, filelock.BaseFileLock]:
    """Named by PCI address, which unlike a GPU's number is the same in every process."""
    if "SLURM_JOB_GPUS" in os.environ or "SLURM_STEP_GPUS" in os.environ:
        return {}  # Slurm has already divided them
    try:
        addresses = {index: import_cupy().cuda.Device(index).pci_bus_id for index in visible_gpus(listed)}
    except UnavailableError:
        return {}
    folder = Path(tempfile.gettempdir(), f"gpusim-gpus-{Path.home().name}")
    folder.mkdir(exist_ok=True)
    return {
        index: filelock.FileLock(folder / address.replace(":", "-")) for index, address in addresses.items()
    }


@contextlib.contextmanager
def own_gpu(listed: list[int] | None) -> Iterator[list[int] | None]:
    """Waits for a free one, and holds it. The system frees the claim of a job that is killed."""
    locks = _locks(listed)
    if not locks:
        yield listed
        return
    for attempt, (index, lock) in enumerate(itertools.cycle(locks.items())):
        if attempt == len(locks):
            log.info("Waiting for a GPU that no other job uses.")
        try:
            claim = lock.acquire(timeout=0 if attempt < len(locks) else _POLL_SECONDS)
        except filelock.Timeout:
            continue
        with claim:
            yield [index]
        return
