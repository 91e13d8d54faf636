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
from gpusim.decoders.registry import DECODERS, method_named
from gpusim.simulation.workers import check_fits, needed_bytes
from gpusim.support.checks import InputError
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


class SoftDecoded(NamedTuple):
    """What SCAN or BP made of a batch, for an iterative receiver. The arrays are of the LLRs' kind."""

    payload: Any
    crc_ok: Any
    iterations: Any
    """int32, (frames,): how many each frame took."""
    posterior: Any
    """float32, (frames, length): the LLRs of the bits sent, after decoding."""
    extrinsic: Any
    """The same, without each bit's own LLR."""


def _decoded(method: Method, payload: Any, outcome: Outcome, *soft: Any) -> Decoded | SoftDecoded:
    crc_ok, stage = np.ones(len(payload), bool), np.zeros(len(payload), np.int64)
    crc_ok[outcome["slot"]], stage[outcome["slot"]] = ~outcome["crc_failed"], outcome["stage"]
    if soft:
        return SoftDecoded(payload, crc_ok, stage.astype(np.int32) + 1, *soft)
    return Decoded(payload, crc_ok, method.list_sizes(stage))


@functools.lru_cache(8)
def _chain(device: Device, code: PolarFamily, method: Any, soft: bool, thread: int) -> Decoding:
    """Kept with its tables and its scratch, for each thread, so that a small call costs little."""
    budget = device.budget()
    needed_bytes(code.shape, method, device.lanes, budget)
    return (method.soft_decoding if soft else method.decoding)(device, budget // 2, code)


def decode_on(
    chain: Decoding, code: PolarFamily, llr: Any, cancel: threading.Event, soft: bool = False
) -> tuple[Any, ...]:
    """The payloads, the outcome and any soft output. The arrays are of the LLRs' kind."""
    device = chain.space.device
    with device.current():
        given = device.upload(llr)
        payload = device.empty(len(llr) * code.info_bits, np.uint8).reshape(len(llr), code.info_bits)
        more = [device.empty(llr.size, np.float32).reshape(llr.shape) for _ in range(2 * soft)]
        outcome = chain.decode(given, payload, cancel, *more)
        payload, *more = (each if on_gpu(llr) else device.download(each) for each in (payload, *more))
        return payload, outcome, *more


def check_soft(method: Method) -> None:
    if not hasattr(method, "soft_decoding"):
        able = [name for name in DECODERS if hasattr(method_named(name), "soft_decoding")]
        raise InputError(f"decoder={method.name} has no soft output; soft=True needs {' or '.join(able)}.")


def decode_with(
    backend: Backend, code: PolarFamily, method: Any, llr: Any, soft: bool = False
) -> Decoded | SoftDecoded:
    """Of C-contiguous float32 LLRs (frames, length), none of them NaN. Only payloads and LLRs may be on a GPU."""
    cancel = threading.Event()
    if not (backend.lanes and isinstance(method, PolarMethod) and len(llr)):
        check_fits(backend, code.shape, method)
        llr = llr if backend.lanes and len(llr) else on_host(llr)
        payload, outcome = method.oracle_decode(code, llr, cancel)
        return _decoded(method, payload, outcome, *(method.oracle_soft(code, llr, cancel) if soft else ()))
    llr = llr if backend.name == "cupy" else on_host(llr)
    devices = backend.devices_for(llr)

    def decode(piece: Any) -> Decoded | SoftDecoded:
        chain = _chain(devices[0], code, method, soft, threading.get_ident())
        try:
            return _decoded(method, *decode_on(chain, code, piece, cancel, soft))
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
    return type(parts[0])(*map(np.concatenate, zip(*parts, strict=True)))
