"""The Python interface: construct, encode, decode and simulate, without Hydra."""

import contextlib
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gpusim.backends.protocol import Decoded, Link
from gpusim.backends.selection import select_backend
from gpusim.channels import channel_at
from gpusim.codes import polar
from gpusim.codes.crc import parse_crc
from gpusim.codes.decoder import LLR_LIMIT, LOG_MAP, Decoder, check_decodable
from gpusim.codes.polar import PolarCode
from gpusim.codes.turbo import TurboCode
from gpusim.construction.design import PolarDesign
from gpusim.construction.phi import Phi
from gpusim.construction.registry import as_constructor, constructor_named
from gpusim.construction.reliability import Constructor
from gpusim.simulation.counts import Counts
from gpusim.simulation.engine import PointRun
from gpusim.simulation.frames import WHOLE, philox_key
from gpusim.simulation.stopping import Quota, Stop
from gpusim.support import checks
from gpusim.support.checks import InputError


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `simulate`. `counts` holds the frames finished before it."""

    def __init__(self, counts: Counts) -> None:
        super().__init__(counts)
        self.counts = counts


def construct(
    length: int,
    info_bits: int,
    ebn0_db: float,
    *,
    constructor: str | Constructor | Phi | Callable[[Any], Any] = "aga4",
    channel: str = "awgn",
    crc: str | int | None = None,
    **options: object,
) -> PolarCode:
    """Designs a polar code for a channel at one Eb/N0.

    Args:
        info_bits: the payload; CRC bits come on top.
        constructor: a name, an approximation of phi, or an object with a method `reliability(channel, length)`.
        options: a named constructor's own settings, as in its config: `mu=64`, `path="code.pc"`.
    """
    if options and not isinstance(constructor, str):
        raise InputError(f"{', '.join(options)} can be set only for a constructor that is given by name.")
    chosen = (
        constructor_named(constructor, **options)
        if isinstance(constructor, str)
        else as_constructor(constructor)
    )
    design = PolarDesign(chosen, length, info_bits, parse_crc(crc), channel)
    return design.code_from(design.reliability(ebn0_db))


def _on_gpu(array: object) -> bool:
    return type(array).__module__.partition(".")[0] == "cupy"


def _batch(name: str, values: Any, width: int) -> Any:
    """`values` as a real array of shape (..., width)."""
    try:
        array = values if _on_gpu(values) else np.asarray(values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, and its dtype is {array.dtype}.")
    if array.shape[-1:] != (width,):
        raise InputError(f"{name} has shape {array.shape}, and this code needs (frames, {width}).")
    return array


def _checked_code(code: object) -> PolarCode:
    if not isinstance(code, PolarCode):
        raise InputError(f"code must be a PolarCode, such as construct() gives, not a {type(code).__name__}.")
    return code


def _checked_decoder(decoder: Decoder | str, code: PolarCode) -> Decoder:
    settings = decoder if isinstance(decoder, Decoder) else Decoder(decoder)
    check_decodable(settings, code.length, code.crc)
    return settings


def _device_of(array: Any) -> contextlib.AbstractContextManager[object]:
    """CuPy computes on the current device, wherever the array lies."""
    return sys.modules["cupy"].cuda.Device(array.device.id) if _on_gpu(array) else contextlib.nullcontext()


def _like(given: Any, array: Any) -> Any:
    return sys.modules["cupy"].asarray(array) if _on_gpu(given) else array


def encode(code: PolarCode, payload: Any) -> Any:
    """Codewords (..., N), uint8, of payload bits (..., K), with the CRC added. NumPy or CuPy."""
    given = _batch("payload", payload, _checked_code(code).info_bits)
    with _device_of(given):
        bits = given.get() if _on_gpu(given) else given
        if not ((bits == 0) | (bits == 1)).all():
            raise InputError("payload must hold only 0 and 1.")
        return _like(given, polar.encode(code, bits.astype(np.uint8)))


def decode(
    code: PolarCode,
    llr: Any,
    decoder: Decoder | str = "sc",
    *,
    backend: str = "auto",
    threads: int | None = None,
) -> Decoded:
    """Decodes LLRs (..., N), NumPy or CuPy, in float32. A positive LLR means 0; infinite ones are welcome."""
    settings = _checked_decoder(decoder, _checked_code(code))
    given = _batch("llr", llr, code.length)
    if given.dtype.kind in "bu":
        raise InputError(f"llr has the dtype {given.dtype}, which has no sign; map bits x to 1.0 - 2.0 * x.")
    with _device_of(given):
        if (missing := given != given).any():
            raise InputError(f"llr holds {int(missing.sum())} NaN; an erased position's LLR is 0.")
        engine = select_backend(backend, threads, [given.device.id] if _on_gpu(given) else None)
        frames = given.get() if _on_gpu(given) and engine.name != "cupy" else given
        if frames.dtype.kind == "f" and frames.dtype.itemsize > 4:
            frames = frames.clip(-LLR_LIMIT, LLR_LIMIT)
        frames = frames.astype(np.float32, order="C", copy=False).reshape(-1, code.length)
        decoded = engine.decode(code, settings, frames)
        return Decoded(*(_like(given, part).reshape(given.shape[:-1] + part.shape[1:]) for part in decoded))


def simulate(
    code: PolarCode | TurboCode,
    ebn0_db: float,
    decoder: Decoder | str | None = None,
    *,
    channel: str = "awgn",
    stop: Stop | None = None,
    seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    gpus: Sequence[int] | None = None,
) -> Counts:
    """Simulates one point. The counts are those that the command line gives for the same code and seed.

    Args:
        decoder: by default SC for a polar code, and Log-MAP, its only one, for the turbo code.
    """
    if not isinstance(code, TurboCode):
        settings = _checked_decoder(decoder or "sc", _checked_code(code))
    elif decoder in (None, "log_map", LOG_MAP, Decoder("log_map")):
        settings = LOG_MAP
    else:
        raise InputError(f"The turbo code is decoded by Log-MAP; leave out decoder={decoder}.")
    if not isinstance(stop, Stop | None):
        raise InputError(f"stop={stop} must be a Stop, such as Stop(frame_errors=100).")
    point = checks.decibels("ebn0_db", ebn0_db)
    key = philox_key(checks.whole_number("seed", seed, 0), point)
    link = Link(code, settings, channel_at(channel, point, code.rate), key)
    run = PointRun(link, Quota(stop or Stop(), WHOLE))
    try:
        return run.run(select_backend(backend, threads, gpus).workers(link))
    except KeyboardInterrupt:
        raise Interrupted(run.counts) from None
