"""Checks a back end against the oracle, frame by frame."""

import functools
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from gpusim.backends import report
from gpusim.backends.protocol import Backend, NumpyBackend, Worker
from gpusim.channels.discrete import Discrete
from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.channels.python import UserChannel
from gpusim.channels.stage import Stage
from gpusim.codes.code import Link, Shape
from gpusim.codes.polar.code import PolarCode
from gpusim.codes.polar.family import PolarFamily
from gpusim.decoders.method import Method
from gpusim.decoders.sc.part import Sc
from gpusim.decoders.scl.part import Scl
from gpusim.simulation.decoding import decode_with
from gpusim.simulation.workers import workers_for

FIRST_FRAME = 2**32 - 7  # so that the frames pass 2^32
TRIAL_KEY = (0x9E3779B9, 2**32 - 1)
TIE_FREE_CODE = PolarCode([0, 0, 0, 1])
"""A single repetition, whose ties every back end breaks alike."""

_proven: set[tuple[object, ...]] = set()


class Verdict(NamedTuple):
    frames: int
    wrong: int
    """Frames that the oracle fails to decode; with none or all, agreement would show little."""
    differing: int

    @property
    def passed(self) -> bool:
        """Rounding can tip a near tie in about one frame of a thousand."""
        return self.differing <= self.frames // 64


def trial_stage(channel: str | Medium, margin_db: float) -> Stage:
    medium = channel if isinstance(channel, Medium) else Medium(channel)
    stage = medium.at(Level(medium.axes[0], 0.1), 0.5)
    assert not isinstance(stage, UserChannel)
    return stage.for_trial(margin_db)


def trial_link(length: int, method: Method, channel: str | Medium = "awgn") -> Link:
    """A code at a noise under which some frames fail."""
    code, margin_db = method.trial_code(length, None)
    return Link(code, trial_stage(channel, margin_db), TRIAL_KEY)


def check_workers(
    backend: Backend, workers: Callable[[Backend], Sequence[Worker]], count: int, granules_before: int = 0
) -> Verdict:
    """Each worker's whole chain, all at once: every field of the outcome.

    Args:
        granules_before: of unchecked frames ahead in the batch, to give a launch the shape of a real run's.
    """
    end, cancel = FIRST_FRAME + 3 * count, threading.Event()

    def last_frames(worker: Worker, granules: int) -> np.ndarray:
        frames = range(FIRST_FRAME - 3 * granules * worker.granule, end, 3)
        return report.spread_over(worker.run(frames, cancel), np.arange(len(frames)))[-count:]

    expected, own = last_frames(workers(NumpyBackend())[0], 0), workers(backend)
    with ThreadPoolExecutor(len(own)) as pool:
        found = np.stack(list(pool.map(lambda worker: last_frames(worker, granules_before), own)))
    differing = ~np.isclose(found["weight"], expected["weight"], rtol=1e-2, atol=0)
    for name in ("bit_errors", "crc_failed", "likelier", "stage"):
        differing |= found[name] != expected[name]
    return Verdict(count, int(np.count_nonzero(expected["bit_errors"])), int(differing.any(axis=0).sum()))


def check_chain(
    backend: Backend, link: Link, method: Method, count: int, granules_before: int = 0
) -> Verdict:
    return check_workers(backend, lambda each: workers_for(each, link, method), count, granules_before)


def check_decoder(backend: Backend, link: Link, method: Method, count: int) -> Verdict:
    """The decoder alone, on the oracle's LLRs: every payload bit."""
    assert isinstance(link.code, PolarFamily)
    payload, llr = link.send(range(count))
    expected, got = (
        np.column_stack(decode_with(each, link.code, method, llr)) for each in (NumpyBackend(), backend)
    )
    wrong = (expected[:, : link.code.info_bits] != payload).any(axis=1)
    return Verdict(count, int(wrong.sum()), int((expected != got).any(axis=1).sum()))


def check_oracle() -> Verdict:
    """The oracle itself, against brute force."""
    code, count = PolarCode(np.isin(np.arange(16), (7, 11, 13, 14, 15))), 31
    payload, llr = Link(code, trial_stage("awgn", -3), TRIAL_KEY).send(range(count))
    candidates = (np.arange(32)[:, None] >> np.arange(5) & 1).astype(np.uint8)
    likeliest = candidates[np.argmin(llr @ code.encode(candidates).T, axis=1)]
    decoded = decode_with(NumpyBackend(), code, Scl("exact", 32), llr).payload
    return Verdict(count, *(int((likeliest != other).any(axis=1).sum()) for other in (payload, decoded)))


def _brief_check(backend: Backend, method: Method, shape: Shape, stage: Stage | None) -> Verdict:
    """The kernels that a run will use: with several warps to a frame, and then on a full device."""
    length, frames = (1024, 70) if method.paths <= 4 else (256, 33) if method.paths <= 128 else (64, 9)
    verdicts = []
    if isinstance(stage, Discrete):  # pruned nodes break its ties their own way, so it is checked apart
        link = Link(TIE_FREE_CODE, stage.for_trial(-4.0 if stage.erases else -9.0), TRIAL_KEY)
        verdicts.append(check_chain(backend, link, Sc(), 70))
        stage = trial_stage("awgn", 0)
    for size, granules_before in ((length, 0), (64, 1)):
        code, margin_db = method.trial_code(size, shape)
        link = Link(code, stage.for_trial(margin_db) if stage else trial_stage("awgn", margin_db), TRIAL_KEY)
        if stage and not method.needs_same_llrs:
            verdicts.append(check_chain(backend, link, method, frames, granules_before))
        else:
            verdicts.append(check_decoder(backend, link, method, frames))
    return max(verdicts, key=lambda verdict: verdict.differing)


def require_once(kernels: tuple[object, ...], backend: Backend, check: Callable[[Backend], Verdict]) -> None:
    if kernels not in _proven and not (verdict := check(backend)).passed:
        raise RuntimeError(
            f"{backend.description} disagrees with the NumPy oracle on {verdict.differing} of {verdict.frames} "
            "test frames, so its results are not used. Please report the output of task=selftest; "
            "backend=native still works."
        )
    _proven.add(kernels)


def prove(backend: Backend, method: Method, shape: Shape, stage: Stage | None) -> None:
    """Once in a process, each GPU must agree with the oracle on these kernels. With no `stage`, on decoding."""
    for part in backend.unproven():
        for each in method.components:
            kernels = part.description, shape.family, shape[-3:], stage and str(stage.parameters), each
            require_once(
                kernels, part, functools.partial(_brief_check, method=each, shape=shape, stage=stage)
            )
