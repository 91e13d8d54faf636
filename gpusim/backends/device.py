"""What the compiled back ends have in common: something that holds arrays and launches kernels."""

import contextlib
import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from gpusim.kernels.source import Program
from gpusim.support.machine import format_bytes

log = logging.getLogger(__name__)

Buffer = Any
"""A contiguous array on the device."""
Result = TypeVar("Result")


class CancelledError(Exception):
    """A worker dropped its batch because the point has ended."""


def pieces(count: int, step: int, cancel: threading.Event) -> Iterator[slice]:
    for start in range(0, count, step):
        if cancel.is_set():
            raise CancelledError
        yield slice(start, start + step)


class Grid(NamedTuple):
    teams: int
    warps: int
    """In each team."""


class Device(Protocol):
    """One CPU thread, or one stream of a GPU."""

    lanes: int
    resident_warps: int
    """How many warps run at once; 1 on a CPU."""

    def __hash__(self) -> int: ...

    def resident_teams(self, shared_bytes: int) -> int:
        """How many teams that each need this much shared memory run at once."""

    def current(self) -> contextlib.AbstractContextManager[object]:
        """All other calls are made inside this."""

    def budget(self) -> int:
        """The bytes that may be planned with now."""

    def load(self, programs: Sequence[Program]) -> None: ...

    def empty(self, count: int, dtype: type) -> Buffer: ...

    def upload(self, array: np.ndarray) -> Buffer: ...

    def download(self, buffer: Buffer) -> np.ndarray: ...

    def release(self) -> None:
        """Gives the memory of dropped buffers back."""

    def launch(self, program: Program, kernel: str, grid: Grid, *arguments: Buffer | np.generic) -> None:
        """Scalars are NumPy scalars of the kernel's own types."""


Scalars = tuple[np.generic, ...]


def frame_arguments(key: tuple[int, int], frames: range) -> Scalars:
    """For Frames in chain/philox.hpp."""
    return np.uint32(key[0]), np.uint32(key[1]), np.uint64(frames.start), np.uint64(frames.step)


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

    def trim(self, most_bytes: int) -> None:
        """Gives all back, if it is more than is worth keeping between calls."""
        if sum(buffer.size * buffer.dtype.itemsize for buffer in self._buffers.values()) > most_bytes:
            self._buffers.clear()
            self.device.release()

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
