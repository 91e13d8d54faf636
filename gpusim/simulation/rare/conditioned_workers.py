"""Workers that draw conditioned noise on the host, and hand it to any back end's decoder."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpusim.backends import report
from gpusim.backends.device import Device, pieces
from gpusim.backends.protocol import Backend, Worker
from gpusim.backends.report import Outcome
from gpusim.codes.polar.family import PolarFamily
from gpusim.simulation.decoding import decode_on
from gpusim.simulation.rare.conditioned import Conditioned
from gpusim.simulation.rare.levels import steps_for
from gpusim.simulation.verification import prove
from gpusim.simulation.workers import check_fits

_FRAMES_AT_ONCE = 16
_MOST_WORKERS = 8  # more would only wait for the interpreter


class _Worker:
    """It sends the zero word, which serves since SC in floating point is symmetric."""

    batch_seconds, granule = 0.5, _FRAMES_AT_ONCE

    def __init__(
        self, noise: Conditioned, code: PolarFamily, method: Any, device: Device | None, budget: int
    ) -> None:
        self._noise, self._code, self._method = noise, code, method
        self._chain = method.decoding(device, budget, code) if device else None
        self._steps = steps_for(compiled=device is not None)

    def _run(self, frames: range, cancel: threading.Event) -> Outcome:
        drawn = [
            self._noise.frame(frames[each.start], self._steps) for each in pieces(len(frames), 1, cancel)
        ]
        llr, weights = (np.array(column) for column in zip(*drawn, strict=True))
        if self._chain:
            payload, outcome = decode_on(self._chain, self._code, llr, cancel)
        else:
            payload, outcome = self._method.oracle_decode(self._code, llr, cancel)
        outcome = report.spread_over(outcome, np.arange(len(frames)))
        outcome["bit_errors"], outcome["weight"] = payload.sum(axis=1), weights
        outcome["likelier"] = ~outcome["crc_failed"] & (
            (llr * self._code.encode(payload)).sum(axis=1, dtype=float) < 0
        )
        return report.notable(outcome)

    def run(self, frames: range, cancel: threading.Event) -> Outcome:
        parts = []
        for piece in pieces(len(frames), _FRAMES_AT_ONCE, cancel):
            parts.append(self._run(frames[piece], cancel))
            parts[-1]["slot"] += piece.start
        return report.joined(parts)


def conditioned_workers(
    backend: Backend, noise: Conditioned, code: PolarFamily, method: Any
) -> Sequence[Worker]:
    prove(backend, method, code.shape, None)
    needed = check_fits(backend, code.shape, method) + 8 * _FRAMES_AT_ONCE * code.length
    shares = backend.shares(needed)[:_MOST_WORKERS]
    return [_Worker(noise, code, method, *share) for share in shares] or [
        _Worker(noise, code, method, None, 0)
    ]
