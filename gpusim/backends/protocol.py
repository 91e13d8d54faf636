"""What the simulation asks of a back end."""

import threading
from collections.abc import Sequence
from typing import Any, Protocol

from gpusim.backends.device import Device
from gpusim.backends.report import Outcome
from gpusim.support import machine


class UnavailableError(RuntimeError):
    """A back end cannot run on this machine."""


class Worker(Protocol):
    """Simulates batches of one link, one batch at a time, from any thread."""

    @property
    def granule(self) -> int:
        """The fewest frames that keep it busy."""

    @property
    def batch_seconds(self) -> float:
        """How long a batch should take."""

    def run(self, frames: range, cancel: threading.Event) -> Outcome: ...


class Backend(Protocol):
    name: str
    description: str
    lanes: int
    """0 for the back end that runs no kernels."""

    def budget(self) -> int:
        """The bytes that may be planned with, on the smallest device."""

    def shares(self, needed: int) -> Sequence[tuple[Device, int]]:
        """Devices that can run at once with `needed` bytes or more each, and their bytes."""

    def devices_for(self, array: Any) -> Sequence[Device]:
        """Those that can take a caller's array. They are the same objects at each call."""

    def unproven(self) -> Sequence["Backend"]:
        """Parts that must agree with the oracle before their results are used."""


class NumpyBackend:
    name = "numpy"
    description = "plain NumPy on one thread, hundreds of times slower than the compiled back ends"
    lanes = 0

    def budget(self) -> int:
        return machine.memory_budget()

    def shares(self, needed: int) -> Sequence[tuple[Device, int]]:
        return []

    def devices_for(self, array: Any) -> Sequence[Device]:
        return []

    def unproven(self) -> Sequence[Backend]:
        return []
