"""Checks a back end against the oracle, frame by frame."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from gpusim.backends.oracle.backend import NumpyBackend, send
from gpusim.backends.protocol import Backend, Link, Outcome, Worker
from gpusim.channels import channel_at
from gpusim.codes.decoder import Decoder
from gpusim.codes.polar import PolarCode, encode
from gpusim.codes.turbo import TurboCode

FIRST_FRAME = 2**32 - 7  # so that the frames pass 2^32
_KEY = (0x9E3779B9, 2**32 - 1)


class Verdict(NamedTuple):
    frames: int
    wrong: int
    """Frames that the oracle fails to decode; with none or all, agreement would show little."""
    differing: int

    @property
    def passed(self) -> bool:
        """Rounding can tip a near tie in about one frame of a thousand."""
        return self.differing <= self.frames // 64


def trial_link(length: int, decoder: Decoder, channel: str) -> Link:
    """A code at an Eb/N0 where some frames fail. It owes nothing to any constructor."""
    if decoder.name == "log_map":
        turbo = TurboCode(104)
        return Link(
            turbo, decoder, channel_at(channel, 2.0 if channel == "rayleigh" else 0.5, turbo.rate), _KEY
        )
    index = np.arange(length)
    weight = sum((index >> bit & 1) * 2 ** (bit / 4) for bit in range(length.bit_length()))
    code = PolarCode(weight >= np.sort(weight)[length // 2], None if decoder.name == "sc" else "crc8")
    ebn0_db = (1.5 if decoder.name == "sc" else 0.5) + (2.2 if channel == "rayleigh" else 0)
    return Link(code, decoder, channel_at(channel, ebn0_db, code.rate), _KEY)


def _by_frame(outcome: Outcome, frames: int) -> np.ndarray:
    table = np.zeros((frames, 3), np.int64)
    table[outcome.slots] = np.column_stack(outcome[1:])
    return table


def check_chain(backend: Backend, link: Link, count: int, granules_before: int = 0) -> Verdict:
    """Each worker's whole chain, all at once: bit errors, CRC status and final list size.

    Args:
        granules_before: of unchecked frames ahead in the batch, to give a launch the shape of a real run's.
    """
    end, cancel = FIRST_FRAME + 3 * count, threading.Event()

    def last_frames(worker: Worker, before: int) -> np.ndarray:
        frames = range(FIRST_FRAME - 3 * before, end, 3)
        return _by_frame(worker.run(frames, cancel), len(frames))[-count:]

    expected, workers = last_frames(NumpyBackend().workers(link)[0], 0), backend.workers(link)
    with ThreadPoolExecutor(len(workers)) as pool:
        found = np.array(
            list(pool.map(lambda worker: last_frames(worker, granules_before * worker.granule), workers))
        )
    return Verdict(
        count, int(np.count_nonzero(expected[:, 0])), int((found != expected).any(axis=(0, 2)).sum())
    )


def check_decoder(backend: Backend, link: Link, count: int) -> Verdict:
    """The decoder alone, on the oracle's LLRs: every payload bit."""
    assert isinstance(link.code, PolarCode)
    payload, llr = send(link, range(count))
    expected, got = (
        np.column_stack(each.decode(link.code, link.decoder, llr)) for each in (NumpyBackend(), backend)
    )
    wrong = (expected[:, : link.code.info_bits] != payload).any(axis=1)
    return Verdict(count, int(wrong.sum()), int((expected != got).any(axis=1).sum()))


def brief_check(backend: Backend, decoder: Decoder, channel: str) -> Verdict:
    """The kernels that a run will use: with several warps to a frame, and then on a full device."""
    length, frames = (
        (1024, 70) if decoder.list_size <= 4 else (256, 33) if decoder.list_size <= 128 else (64, 9)
    )
    shared = check_chain(backend, trial_link(length, decoder, channel), frames)
    crowded = check_chain(backend, trial_link(64, decoder, channel), frames, granules_before=1)
    return max(shared, crowded, key=lambda verdict: verdict.differing)


def check_oracle() -> Verdict:
    """The oracle itself, against brute force."""
    code, count = PolarCode(np.isin(np.arange(16), (7, 11, 13, 14, 15))), 31
    link = Link(code, Decoder("scl", 32, "exact"), channel_at("awgn", -1, code.rate), _KEY)
    payload, llr = send(link, range(count))
    candidates = (np.arange(32)[:, None] >> np.arange(5) & 1).astype(np.uint8)
    likeliest = candidates[np.argmin(llr @ encode(code, candidates).T, axis=1)]
    decoded = NumpyBackend().decode(code, link.decoder, llr).payload
    return Verdict(count, *(int((likeliest != other).any(axis=1).sum()) for other in (payload, decoded)))
