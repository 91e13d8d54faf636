"""Checks a back end against the oracle, frame by frame."""

import threading
from typing import NamedTuple

import numpy as np

from gpusim.backends.oracle.backend import NumpyBackend, send
from gpusim.backends.protocol import Backend, Link, Outcome
from gpusim.channels import channel_at
from gpusim.codes.decoder import Decoder
from gpusim.codes.polar import PolarCode

FIRST_FRAME = 2**32 - 7  # so that the frames pass 2^32


class Verdict(NamedTuple):
    frames: int
    wrong: int
    """Frames that the oracle fails to decode; with none or all, agreement would show little."""
    differing: int

    @property
    def passed(self) -> bool:
        """Rounding can tip a near tie in about one frame of a thousand."""
        return self.differing <= self.frames // 32


def trial_link(length: int, decoder: Decoder, channel: str) -> Link:
    """A code of rate 1/2 at an Eb/N0 where some frames fail. It owes nothing to any constructor."""
    index = np.arange(length)
    weight = sum((index >> bit & 1) * 2 ** (bit / 4) for bit in range(length.bit_length()))
    code = PolarCode(weight >= np.sort(weight)[length // 2], None if decoder.name == "sc" else "crc8")
    ebn0_db = (1.5 if decoder.name == "sc" else 0.5) + (2.2 if channel == "rayleigh" else 0)
    return Link(code, decoder, channel_at(channel, ebn0_db, code.rate), (0x9E3779B9, 2**32 - 1))


def _by_frame(outcome: Outcome, frames: int) -> np.ndarray:
    table = np.zeros((frames, 3), np.int64)
    table[outcome.slots] = np.column_stack(outcome[1:])
    return table


def check_chain(backend: Backend, link: Link, count: int) -> Verdict:
    """Each worker's whole chain: bit errors, CRC status and final list size."""
    frames, cancel = range(FIRST_FRAME, FIRST_FRAME + 3 * count, 3), threading.Event()
    expected = _by_frame(NumpyBackend().workers(link)[0].run(frames, cancel), count)
    differs = [
        (_by_frame(worker.run(frames, cancel), count) != expected).any(axis=1)
        for worker in backend.workers(link)
    ]
    return Verdict(count, np.count_nonzero(expected[:, 0]), int(np.any(differs, axis=0).sum()))


def check_decoder(backend: Backend, link: Link, count: int) -> Verdict:
    """The decoder alone, on the oracle's LLRs: every payload bit."""
    payload, llr = send(link, range(count))
    expected, got = (
        np.column_stack(each.decode(link.code, link.decoder, llr)) for each in (NumpyBackend(), backend)
    )
    wrong = (expected[:, : link.code.info_bits] != payload).any(axis=1)
    return Verdict(count, int(wrong.sum()), int((expected != got).any(axis=1).sum()))
