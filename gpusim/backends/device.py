"""What the compiled back ends have in common: something that holds arrays and launches kernels."""

import contextlib
import logging
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from gpusim.kernels.source import Program
from gpusim.support.machine import format_bytes

log = logging.getLogger(__name__)

Buffer = Any
"""A contiguous array on the device."""
Result = TypeVar("Result")


class Grid(NamedTuple):
    teams: int
    warps: int
    """In each team."""


class Device(Protocol):
    """One CPU thread, or one stream of a GPU."""

    lanes: int
    resident_warps: int
    """How many warps run at once; 1 on a CPU."""

    def resident_teams(self, shared_bytes: int) -> int:
        """How many teams that each need this much shared memory run at once."""

    def current(self) -> contextlib.AbstractContextManager[object]:
        """All other calls are made inside this."""

    def load(self, programs: Sequence[Program]) -> None: ...

    def empty(self, count: int, dtype: type) -> Buffer: ...

    def upload(self, array: np.ndarray) -> Buffer: ...

    def download(self, buffer: Buffer) -> np.ndarray: ...

    def release(self) -> None:
        """Gives the memory of dropped buffers back."""

    def launch(self, program: Program, kernel: str, grid: Grid, *arguments: Buffer | np.generic) -> None:
        """Scalars are NumPy scalars of the kernel's own types."""


class Workspace:
    """Named scratch buffers that grow on demand, under a budget that shrinks when memory runs out."""

    def __init__(self, device: Device, budget: int) -> None:
        self.device, self.budget = device, budget
        self._buffers: dict[str, Buffer] = {}

    def buffer(self, name: str, count: int, dtype: type) -> Buffer:
        if name not in self._buffers or self._buffers[name].size < count:
            if self._buffers.pop(name, None) is not None:
                self.device.release()
            self._buffers[name] = self.device.empty(count, dtype)
        return self._buffers[name]

    def attempt(self, work: Callable[[], Result], least_bytes: int) -> Result:
        """Runs `work`, which plans by `budget`, again with half of it while the device is out of memory."""
        with self.device.current():
            while True:
                try:
                    return work()
                except MemoryError:
                    if self.budget <= least_bytes:
                        raise
                self.budget //= 2
                self._buffers.clear()
                self.device.release()
                log.warning("Out of memory; going on with batches of at most %s.", format_bytes(self.budget))
