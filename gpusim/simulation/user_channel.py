"""Workers for a user's own channel: compiled encoder, the user's function, then any decoder."""

import threading
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from gpusim.backends import report
from gpusim.backends.device import CancelledError, Device
from gpusim.backends.protocol import Backend, Worker
from gpusim.backends.report import Outcome
from gpusim.channels.discrete import NOISELESS
from gpusim.channels.python import UserChannel, frames_to_a_call
from gpusim.codes.code import Link
from gpusim.codes.polar.family import PolarFamily
from gpusim.codes.polar.frames import Frames
from gpusim.decoders.method import Method
from gpusim.decoders.polar_method import PolarMethod
from gpusim.kernels.philox import Key
from gpusim.simulation.decoding import decode_on
from gpusim.simulation.workers import check_fits, paced
from gpusim.support.arrays import BitArray, FloatArray, IntArray
from gpusim.support.functions import on_host

_LLRS_TO_A_DECODER = 2**20


class UserLink(NamedTuple):
    code: PolarFamily
    channel: UserChannel
    key: Key

    def _llrs(self, call: int, bits: Any, cancel: threading.Event | None) -> FloatArray:
        with self.channel.function.turn:  # or after Ctrl-C each waiting thread would still make its call
            if cancel and cancel.is_set():
                raise CancelledError
            # Signed, since 1 - 2 * codewords would wrap round in uint8.
            return self.channel.llrs(self.key, call, bits.astype(np.int8))

    def _call(
        self, call: int, source: Frames | None, cancel: threading.Event | None
    ) -> tuple[BitArray, FloatArray]:
        size = frames_to_a_call(self.code.length)
        frames = range(call * size, (call + 1) * size)
        if source is None:
            payload = self.code.payloads(self.key, np.array(frames, np.uint64))
            return payload, self._llrs(call, self.code.encode(payload), cancel)
        payload, noiseless = source.draw(frames)
        with source.device.current():
            signs = noiseless if self.channel.function.accepts_cupy else on_host(noiseless)
            return on_host(payload), self._llrs(call, signs < 0, cancel)

    def send(
        self, frames: range | IntArray, source: Frames | None = None, cancel: threading.Event | None = None
    ) -> tuple[BitArray, FloatArray]:
        """Payloads and LLRs. The function always gets whole calls, of which these frames may be a part."""
        calls, places = np.divmod(np.array(frames, np.int64), frames_to_a_call(self.code.length))
        payload = np.empty((calls.size, self.code.info_bits), np.uint8)
        llr = np.empty((calls.size, self.code.length), np.float32)
        for call in np.unique(calls).tolist():
            own = calls == call
            payload[own], llr[own] = (each[places[own]] for each in self._call(call, source, cancel))
        return payload, llr


class _Worker:
    batch_seconds = 0.2

    def __init__(self, link: UserLink, method: Any, device: Device | None, budget: int) -> None:
        self._link, self._method, self.granule = link, method, frames_to_a_call(link.code.length)
        self._source = Frames(device, budget // 2, Link(link.code, NOISELESS, link.key)) if device else None
        compiled = device and isinstance(method, PolarMethod)
        self._chain = method.decoding(device, budget // 2, link.code) if compiled else None

    def _pieces(self, frames: range, cancel: threading.Event) -> Iterator[Outcome]:
        code = self._link.code
        step = self.granule * max(1, _LLRS_TO_A_DECODER // (code.length * self.granule))
        for start in range(0, len(frames), step):
            payload, llr = self._link.send(frames[start : start + step], self._source, cancel)
            if self._chain:
                found, outcome = decode_on(self._chain, code, llr, cancel)
            else:
                found, outcome = self._method.oracle_decode(code, llr, cancel)
            outcome = report.spread_over(outcome, np.arange(len(llr)))
            outcome["bit_errors"] = (found != payload).sum(axis=1)
            outcome["slot"] += start
            yield report.notable(outcome)

    def run(self, frames: range, cancel: threading.Event) -> Outcome:
        return report.joined(list(self._pieces(frames, cancel)))


def user_channel_workers(backend: Backend, link: UserLink, method: Method) -> Sequence[Worker]:
    needed = check_fits(backend, link.code.shape, method) + Frames.least_bytes(link.code.shape, backend.lanes)
    shares: Sequence[tuple[Device | None, int]] = backend.shares(needed) or [(None, 0)]
    return paced((_Worker(link, method, *share) for share in shares), method)
