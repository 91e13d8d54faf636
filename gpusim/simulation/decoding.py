"""Decodes a caller's LLRs on any back end."""

import functools
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from gpusim.backends.device import Device
from gpusim.backends.protocol import Backend
from gpusim.backends.report import Outcome
from gpusim.codes.polar.family import PolarFamily
from gpusim.decoders.chain import Decoding
from gpusim.decoders.method import Method
from gpusim.decoders.polar_method import PolarMethod
from gpusim.simulation.workers import check_fits, needed_bytes
from gpusim.support.functions import on_gpu, on_host

_UPLOADED_LLRS = 2**27
_WORK_FOR_A_THREAD = 2**18


class Decoded(NamedTuple):
    """What a decoder made of a batch. The arrays are of the kind, NumPy or CuPy, that the LLRs were."""

    payload: Any
    """uint8, (frames, K)."""
    crc_ok: Any
    """bool, (frames,); all true for a code with no CRC."""
    list_size: Any
    """int32, (frames,): the list size at which each frame ended."""


def _decoded(method: Method, payload: Any, outcome: Outcome) -> Decoded:
    crc_ok, stage = np.ones(len(payload), bool), np.zeros(len(payload), np.int64)
    crc_ok[outcome["slot"]], stage[outcome["slot"]] = ~outcome["crc_failed"], outcome["stage"]
    return Decoded(payload, crc_ok, method.list_sizes(stage))


@functools.lru_cache(8)
def _chain(device: Device, code: PolarFamily, method: PolarMethod, thread: int) -> Decoding:
    """Kept with its tables and its scratch, for each thread, so that a small call costs little."""
    budget = device.budget()
    needed_bytes(code.shape, method, device.lanes, budget)
    return method.decoding(device, budget // 2, code)


def decode_on(chain: Decoding, code: PolarFamily, llr: Any, cancel: threading.Event) -> tuple[Any, Outcome]:
    """The payloads are of the LLRs' kind."""
    device = chain.space.device
    with device.current():
        given = device.upload(llr)
        payload = device.empty(len(llr) * code.info_bits, np.uint8).reshape(len(llr), code.info_bits)
        outcome = chain.decode(given, payload, cancel)
        return payload if on_gpu(llr) else device.download(payload), outcome


def decode_with(backend: Backend, code: PolarFamily, method: Any, llr: Any) -> Decoded:
    """Of C-contiguous float32 LLRs (frames, length), none of them NaN. Only the payload may be on a GPU."""
    cancel = threading.Event()
    if not (backend.lanes and isinstance(method, PolarMethod) and len(llr)):
        check_fits(backend, code.shape, method)
        return _decoded(
            method, *method.oracle_decode(code, llr if backend.lanes and len(llr) else on_host(llr), cancel)
        )
    llr = llr if backend.name == "cupy" else on_host(llr)
    devices = backend.devices_for(llr)

    def decode(piece: Any) -> Decoded:
        chain = _chain(devices[0], code, method, threading.get_ident())
        try:
            return _decoded(method, *decode_on(chain, code, piece, cancel))
        finally:
            chain.rest()

    size = len(llr) * code.length
    threads = max(1, min(len(devices), size * method.paths // _WORK_FOR_A_THREAD, len(llr)))
    if threads > 1:
        threads = min(threads, len(backend.shares(check_fits(backend, code.shape, method))))
    if threads == 1 and (on_gpu(llr) or size <= _UPLOADED_LLRS):
        return decode(llr)
    with ThreadPoolExecutor(threads) as pool:
        try:
            pieces = np.array_split(llr, min(len(llr), max(threads, size // _UPLOADED_LLRS + 1)))
            parts = list((pool.map if threads > 1 else map)(decode, pieces))
        finally:
            cancel.set()
    return Decoded._make(map(np.concatenate, zip(*parts, strict=True)))
