"""The whole chain in NumPy."""

import threading
from collections.abc import Sequence

import numpy as np

from gpusim.backends import memory
from gpusim.backends.oracle import polar, turbo
from gpusim.backends.oracle.randomness import random_bits, received_llrs
from gpusim.backends.protocol import Decoded, Link, Outcome, Worker
from gpusim.codes.decoder import Decoder, list_sizes
from gpusim.codes.polar import PolarCode, encode
from gpusim.codes.turbo import TurboCode
from gpusim.support import machine
from gpusim.support.arrays import BitArray, FloatArray

_BYTES_PER_LLR = 80


def send(link: Link, frames: range) -> tuple[BitArray, FloatArray]:
    """The payloads of these frames, and their LLRs at the receiver."""
    indices = np.array(frames, np.uint64)
    if isinstance(link.code, TurboCode):
        payload = random_bits(link.key, indices, link.code.info_bits)
        return payload, received_llrs(link.channel, link.key, indices, turbo.encode(link.code, payload))
    payload = random_bits(link.key, indices, link.code.length)[:, link.code.payload_positions]
    return payload, received_llrs(link.channel, link.key, indices, encode(link.code, payload))


class NumpyWorker:
    batch_seconds = 0.5

    def __init__(self, link: Link) -> None:
        self._link = link
        self.granule = max(
            1, min(polar.LLRS_AT_ONCE // link.code.length, 1024) // list_sizes(link.decoder)[0]
        )

    def run(self, frames: range, cancel: threading.Event) -> Outcome:
        step = max(1, polar.LLRS_AT_ONCE // self._link.code.length)
        starts = range(0, len(frames), step)
        return Outcome.joined([self._run(frames[start : start + step], start, cancel) for start in starts])

    def _run(self, frames: range, first_slot: int, cancel: threading.Event) -> Outcome:
        payload, llr = send(self._link, frames)
        if isinstance(self._link.code, TurboCode):
            decoded = turbo.decode(self._link.code, llr, cancel)
        else:
            decoded = polar.decode(self._link.code, self._link.decoder, llr, cancel)
        bit_errors = (decoded.payload != payload).sum(axis=1)
        stage = np.searchsorted(list_sizes(self._link.decoder), decoded.list_size)
        slots = np.flatnonzero((bit_errors > 0) | ~decoded.crc_ok | (stage > 0))
        return Outcome(first_slot + slots, bit_errors[slots], ~decoded.crc_ok[slots], stage[slots])


class NumpyBackend:
    name = "numpy"
    description = "plain NumPy on one thread, hundreds of times slower than the compiled back ends"

    def check_fits(self, length: int, decoder: Decoder) -> None:
        needed = _BYTES_PER_LLR * max(length * decoder.list_size, polar.LLRS_AT_ONCE)
        memory.require(needed, machine.memory_budget(), length, decoder)

    def workers(self, link: Link) -> Sequence[Worker]:
        self.check_fits(link.code.length, link.decoder)
        return [NumpyWorker(link)]

    def decode(self, code: PolarCode, decoder: Decoder, llr: FloatArray) -> Decoded:
        self.check_fits(code.length, decoder)
        return polar.decode(code, decoder, llr)
