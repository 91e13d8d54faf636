"""Test vectors of a fixed-point decoder, for checking another implementation of it."""

import io
import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpusim.backends.selection import select_backend
from gpusim.campaigns.debugging import draw_frames
from gpusim.campaigns.plan import ChannelLike, CodeLike, DecoderLike, Plan, one_level
from gpusim.codes.polar.family import PolarFamily
from gpusim.decoders.fixed_point import FixedPoint
from gpusim.decoders.method import Method
from gpusim.decoders.quantised import QuantisedMethod
from gpusim.simulation.decoding import decode_with
from gpusim.simulation.verification import prove
from gpusim.support import checks, files
from gpusim.support.arrays import BitArray, BoolArray
from gpusim.support.checks import InputError


class Vectors(NamedTuple):
    """A row for each frame. N is the decoder's length; a frame of two blocks has them end to end."""

    payload: BitArray
    """uint8, (frames, K): what was sent."""
    llr: np.ndarray
    """int16, (frames, N): the decoder's input, in steps of 2^-fraction_bits."""
    decisions: BitArray
    """uint8, (frames, K): the payload that it decides on."""
    crc_ok: BoolArray
    """(frames,)"""
    unfrozen: BoolArray
    """(N,)"""
    settings: dict[str, Any]

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes vectors.npz, and each array as vectors_<name>.txt: a line of decimal numbers for each frame."""
        arrays, described = self._asdict(), json.dumps(self.settings, default=str)
        del arrays["settings"]
        with files.replacing(Path(folder, "vectors.npz")) as stream:
            np.savez_compressed(stream, settings=described, **arrays)
        files.replace(Path(folder, "vectors_settings.json"), f"{described}\n".encode())
        for name, array in arrays.items():
            np.savetxt(text := io.BytesIO(), array[None] if name == "unfrozen" else array, "%d")
            files.replace(Path(folder, f"vectors_{name}.txt"), text.getvalue())


def fixed_point_of(method: Method) -> FixedPoint:
    if not isinstance(method, QuantisedMethod):
        raise InputError(
            f"Test vectors are a fixed-point decoder's, and decoder={method.name} has no such form."
        )
    if not method.fixed_point:
        raise InputError(
            "Test vectors are a fixed-point decoder's; set its widths, as in decoder.channel_bits=6."
        )
    return method.fixed_point


def make_vectors(
    code: CodeLike,
    ebn0_db: float | None = None,
    decoder: DecoderLike = None,
    frames: int | Iterable[int] = 100,
    *,
    channel: ChannelLike = None,
    modulation: str | None = None,
    demapper: str | None = None,
    coherence: int | None = None,
    esn0_db: float | None = None,
    probability: float | None = None,
    seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    gpus: Sequence[int] | None = None,
) -> Vectors:
    """Of the frames with these indices in `simulate`'s run with the same arguments. A number n means the first n."""
    medium: dict[str, Any] = {"modulation": modulation, "demapper": demapper, "coherence": coherence}
    point: dict[str, Any] = {"ebn0_db": ebn0_db, "esn0_db": esn0_db, "probability": probability}
    plan = Plan.given(code, decoder, seed, channel, **medium)
    fixed = fixed_point_of(plan.method)
    if not isinstance(frames, Iterable):
        frames = range(checks.whole_number("frames", frames, 1))
    designed = plan.setup(one_level(**point)).link.code
    assert isinstance(designed, PolarFamily)
    payload, llr = draw_frames(
        code, frames=frames, channel=channel, seed=seed, backend=backend, gpus=gpus, **medium, **point
    )
    engine = select_backend(backend, threads, gpus)
    prove(engine, plan.method, designed.shape, None)
    decoded = decode_with(engine, designed, plan.method, llr)
    given = {name: value for name, value in point.items() if value is not None}
    return Vectors(
        payload,
        fixed.quantise(np.hstack(designed.block_llrs(llr))).astype(np.int16),
        decoded.payload,
        decoded.crc_ok,
        np.concatenate([block.unfrozen for block in designed.blocks]),
        {
            **plan.design.described,
            **plan.design.medium.described,
            **plan.method.described,
            **given,
            "seed": seed,
        },
    )
