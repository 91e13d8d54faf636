"""Which frames failed, and any frame back. A frame is a function of the seed, the point and its index."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gpusim.backends.report import Outcome
from gpusim.backends.selection import select_backend
from gpusim.campaigns.endings import handing_over
from gpusim.campaigns.plan import ChannelLike, CodeLike, DecoderLike, Plan, checked_stop, one_level
from gpusim.codes.code import Link
from gpusim.codes.polar.frames import Frames
from gpusim.simulation.counts import Counts
from gpusim.simulation.engine import PointRun
from gpusim.simulation.frames import WHOLE
from gpusim.simulation.stopping import NEVER, Quota, Stop
from gpusim.support import checks, machine
from gpusim.support.arrays import BitArray, FloatArray, IntArray
from gpusim.support.checks import InputError
from gpusim.support.functions import on_host


class Drawn(NamedTuple):
    payload: BitArray
    """uint8, (frames, K)."""
    llr: FloatArray
    """float32, (frames, length), in the order in which `encode` gives the bits."""


class _Noting(Quota):
    def __init__(self, stop: Stop) -> None:
        super().__init__(stop, WHOLE)
        self.failed = [np.zeros(0, np.int64)]

    def frames_wanted(self, counts: Counts, outcome: Outcome, frames: int) -> int:
        self.failed.append(counts.frames + outcome["slot"][outcome["bit_errors"] > 0])
        return super().frames_wanted(counts, outcome, frames)


def failed_frames(
    code: CodeLike,
    ebn0_db: float | None = None,
    decoder: DecoderLike = None,
    *,
    channel: ChannelLike = None,
    modulation: str | None = None,
    demapper: str | None = None,
    coherence: int | None = None,
    esn0_db: float | None = None,
    probability: float | None = None,
    stop: Stop | None = None,
    seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    gpus: Sequence[int] | None = None,
) -> IntArray:
    """The indices, in order, of the frame errors that `simulate` counts with the same arguments."""
    plan = Plan.given(
        code, decoder, seed, channel, modulation=modulation, demapper=demapper, coherence=coherence
    )
    quota = _Noting(checked_stop(stop))
    setup = plan.setup(one_level(ebn0_db=ebn0_db, esn0_db=esn0_db, probability=probability))
    run = PointRun(quota, setup.no_counts)

    def failed() -> IntArray:
        return np.concatenate(quota.failed)[: run.counts.frame_errors]

    with handing_over(lambda: run.counts, failed):
        run.run(setup.workers(select_backend(backend, threads, gpus)))
    return failed()


def _indices(frames: object, length: int) -> IntArray:
    listed = frames.tolist() if isinstance(frames, np.ndarray) else frames
    listed = listed if isinstance(listed, Iterable) else [listed]
    listed = listed if isinstance(listed, Sequence) else list(listed)
    # Some twenty bytes to a bit, in the oracle's float64.
    if listed[(most := machine.memory_budget() // (40 * length)) :]:
        raise InputError(
            f"frames names too many for this machine's memory; ask for at most {most} at a time."
        )
    return np.array([checks.whole_number("a frame's index", index, 0, NEVER) for index in listed], np.int64)


def draw_frames(
    code: CodeLike,
    ebn0_db: float | None = None,
    frames: int | Iterable[int] = 0,
    *,
    channel: ChannelLike = None,
    modulation: str | None = None,
    demapper: str | None = None,
    coherence: int | None = None,
    esn0_db: float | None = None,
    probability: float | None = None,
    seed: int = 0,
    backend: str = "auto",
    gpus: Sequence[int] | None = None,
) -> Drawn:
    """The payloads and LLRs of the frames with these indices, as this back end's decoders meet them."""
    plan = Plan.given(
        code, None, seed, channel, modulation=modulation, demapper=demapper, coherence=coherence
    )
    shape = plan.design.shape
    if shape.family != "polar":
        raise InputError(f"draw_frames serves the polar codes, not code={shape.family}.")
    indices = _indices(frames, max(shape.length, shape.mother_length))
    link = plan.setup(one_level(ebn0_db=ebn0_db, esn0_db=esn0_db, probability=probability)).link
    drawn = Drawn(
        np.empty((indices.size, link.code.info_bits), np.uint8),
        np.empty((indices.size, shape.length), np.float32),
    )
    engine = select_backend(backend, None, gpus)
    if not indices.size:
        return drawn
    if not engine.lanes or not isinstance(link, Link):
        return Drawn(*link.send(indices))
    source = Frames(*engine.shares(Frames.least_bytes(shape, engine.lanes))[0], link)
    # A launch makes a run of consecutive frames.
    starts = np.flatnonzero(
        (np.diff(indices, prepend=-2) != 1) | (np.arange(indices.size) % source.at_once == 0)
    )
    for start, end in zip(starts.tolist(), [*starts[1:].tolist(), indices.size], strict=True):
        parts = source.draw(range(int(indices[start]), int(indices[end - 1]) + 1))
        with source.device.current():
            drawn.payload[start:end], drawn.llr[start:end] = map(on_host, parts)
    return drawn
