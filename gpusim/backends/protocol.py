"""What the simulation asks of a back end, and what it gets back."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from gpusim.channels import Channel
from gpusim.codes.decoder import Decoder
from gpusim.codes.polar import PolarCode
from gpusim.codes.turbo import TurboCode
from gpusim.support.arrays import BoolArray, IntArray

MAX_BATCH = 2**22


class UnavailableError(RuntimeError):
    """A back end cannot run on this machine."""


class CancelledError(Exception):
    """A worker dropped its batch because the point has ended."""


@dataclass(frozen=True)
class Link:
    """All that decides the fate of a frame, given its index."""

    code: PolarCode | TurboCode
    decoder: Decoder
    channel: Channel
    key: tuple[int, int]
    """Philox's key."""


class Outcome(NamedTuple):
    """The frames of a batch that had bit errors, failed the CRC or needed a longer list, in order."""

    slots: IntArray
    """Places in the batch."""
    bit_errors: IntArray
    crc_failed: BoolArray
    stage: IntArray
    """How many times the list was doubled."""

    @staticmethod
    def joined(parts: Sequence["Outcome"]) -> "Outcome":
        columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
        order = np.argsort(columns[0])
        return Outcome(*(column[order] for column in columns))


class Decoded(NamedTuple):
    """What a decoder made of a batch. The arrays are of the kind, NumPy or CuPy, that the LLRs were."""

    payload: Any
    """uint8, (frames, K)."""
    crc_ok: Any
    """bool, (frames,); all true for a code with no CRC."""
    list_size: Any
    """int32, (frames,): the list size at which each frame ended."""


class Worker(Protocol):
    """Simulates batches of one link, one batch at a time, from any thread."""

    granule: int
    """The fewest frames that keep it busy."""
    batch_seconds: float
    """How long a batch should take."""

    def run(self, frames: range, cancel: threading.Event) -> Outcome: ...


class Backend(Protocol):
    name: str
    description: str

    def check_fits(self, length: int, decoder: Decoder) -> None:
        """Refuses a decoder too large for memory, before any is taken."""

    def workers(self, link: Link) -> Sequence[Worker]:
        """Workers that can run at once, with their kernels compiled."""

    def decode(self, code: PolarCode, decoder: Decoder, llr: Any) -> Decoded:
        """Decodes C-contiguous float32 LLRs of shape (frames, N), none of them NaN."""
