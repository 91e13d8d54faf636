"""The Python interface: construct, encode and decode. Simulations are in campaigns/."""

import contextlib
import sys
from collections.abc import Callable
from typing import Any, Literal, overload

import numpy as np

from gpusim.backends.gpus import using_gpu
from gpusim.backends.selection import select_backend
from gpusim.channels.levels import AXES
from gpusim.codes.code import LLR_LIMIT
from gpusim.codes.polar import PolarCode
from gpusim.codes.polar.family import PolarFamily
from gpusim.construction.design import Design
from gpusim.construction.phi import Phi
from gpusim.construction.reliability import Constructor
from gpusim.decoders.settings import Decoder, method_of
from gpusim.simulation.decoding import Decoded, SoftDecoded, check_soft, decode_with
from gpusim.simulation.verification import prove
from gpusim.support import checks
from gpusim.support.checks import InputError
from gpusim.support.functions import on_gpu, on_host


def construct(
    length: int,
    info_bits: int,
    ebn0_db: float | None = None,
    *,
    esn0_db: float | None = None,
    probability: float | None = None,
    constructor: str | Constructor | Phi | Callable[[Any], Any] = "aga4",
    channel: str | Callable[..., Any] | None = "awgn",
    crc: str | int | None = None,
    **settings: Any,
) -> PolarCode:
    """Designs a polar code for a channel at one point, which "nr", "pw", "rm" and "file" do not need.

    Args:
        info_bits: the payload; CRC bits come on top.
        constructor: a name, an approximation of phi, or an object with a method `reliability(channel, length)`.
        settings: as for `Design`: modulation, demapper, coherence, rate_matching, systematic, convolution, and
            a named constructor's own, such as `mu=64` or `path="code.pc"`.
    """
    for key in settings.keys() & {f"design_{axis}" for axis in AXES}:
        raise InputError(
            f"construct() designs for the one point that it is given; write {key[7:]}, not {key}."
        )
    design = Design(length, info_bits, constructor=constructor, channel=channel, crc=crc, **settings)
    return design.code(ebn0_db, esn0_db=esn0_db, probability=probability)


def _batch(name: str, values: Any, width: int) -> Any:
    """`values` as a real array of shape (..., width)."""
    try:
        array = values if on_gpu(values) else np.asarray(values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, and its dtype is {array.dtype}.")
    if array.shape[-1:] != (width,):
        raise InputError(f"{name} has shape {array.shape}, and this code needs (frames, {width}).")
    return array


def _checked_code(code: object) -> PolarFamily:
    if not isinstance(code, PolarFamily):
        raise InputError(
            f"code must be a PolarCode, such as construct() gives, or an NRCode, not a {type(code).__name__}."
        )
    return code


def _device_of(array: Any) -> contextlib.AbstractContextManager[object]:
    """CuPy computes on the current device, wherever the array lies."""
    return using_gpu(array.device.id) if on_gpu(array) else contextlib.nullcontext()


def _like(given: Any, array: Any) -> Any:
    return sys.modules["cupy"].asarray(array) if on_gpu(given) else array


def encode(code: PolarFamily, payload: Any) -> Any:
    """Codewords (..., N), uint8, of payload bits (..., K), with the CRC added. NumPy or CuPy."""
    given = _batch("payload", payload, _checked_code(code).info_bits)
    with _device_of(given):
        bits = on_host(given)
        if not ((bits == 0) | (bits == 1)).all():
            raise InputError("payload must hold only 0 and 1.")
        return _like(given, code.encode(bits.astype(np.uint8)))


@overload
def decode(
    code: PolarFamily,
    llr: Any,
    decoder: Decoder | str | Callable[..., Any] = ...,
    *,
    soft: Literal[False] = ...,
    backend: str = ...,
    threads: int | None = ...,
) -> Decoded: ...
@overload
def decode(
    code: PolarFamily,
    llr: Any,
    decoder: Decoder | str | Callable[..., Any] = ...,
    *,
    soft: Literal[True],
    backend: str = ...,
    threads: int | None = ...,
) -> SoftDecoded: ...
def decode(
    code: PolarFamily,
    llr: Any,
    decoder: Decoder | str | Callable[..., Any] = "sc",
    *,
    soft: bool = False,
    backend: str = "auto",
    threads: int | None = None,
) -> Decoded | SoftDecoded:
    """Decodes LLRs (..., N), NumPy or CuPy, in float32. A positive LLR means 0; infinite ones are welcome.

    Args:
        soft: with "scan" or "bp", also give the posterior and the extrinsic LLRs of the bits sent.
    """
    method = method_of(decoder, _checked_code(code).shape)
    if wants_soft := checks.truth("soft", soft):
        check_soft(method)
    given = _batch("llr", llr, code.length)
    if given.dtype.kind in "bu":
        raise InputError(f"llr has the dtype {given.dtype}, which has no sign; map bits x to 1.0 - 2.0 * x.")
    with _device_of(given):
        if (missing := given != given).any():
            raise InputError(f"llr holds {int(missing.sum())} NaN; an erased position's LLR is 0.")
        engine = select_backend(backend, threads, [given.device.id] if on_gpu(given) else None)
        frames = given.get() if on_gpu(given) and engine.name != "cupy" else given
        if frames.dtype.kind == "f" and frames.dtype.itemsize > 4:
            frames = frames.clip(-LLR_LIMIT, LLR_LIMIT)
        frames = frames.astype(np.float32, order="C", copy=False).reshape(-1, code.length)
        prove(engine, method, code.shape, None)
        decoded = decode_with(engine, code, method, frames, wants_soft)
        parts = (_like(given, part).reshape(given.shape[:-1] + part.shape[1:]) for part in decoded)
        return type(decoded)(*parts)
