"""How often noise alone passes the CRC."""

import dataclasses
import logging
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpusim.backends import report
from gpusim.backends.protocol import Worker
from gpusim.backends.report import Outcome
from gpusim.backends.selection import select_backend
from gpusim.campaigns.endings import handing_over
from gpusim.campaigns.plan import CodeLike, DecoderLike, Plan, checked_stop, one_level
from gpusim.campaigns.progress import point_status, showing
from gpusim.channels.bpsk import Bpsk
from gpusim.channels.medium import Medium
from gpusim.codes.code import Link
from gpusim.simulation.counts import Counts
from gpusim.simulation.engine import PointRun
from gpusim.simulation.frames import WHOLE
from gpusim.simulation.stopping import Quota, Stop
from gpusim.simulation.verification import prove
from gpusim.simulation.workers import workers_for
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)


class FalseAlarms(NamedTuple):
    frames: int
    false_alarms: int
    rate: float
    rate_low: float
    """With `rate_high`, Clopper and Pearson's 95% interval."""
    rate_high: float


def _as_alarms(counts: Counts) -> FalseAlarms:
    return FalseAlarms(counts.frames, counts.frame_errors, counts.bler, counts.bler_low, counts.bler_high)


class _Listener:
    """Reports as errors the frames that pass the CRC."""

    def __init__(self, worker: Worker) -> None:
        self._worker, self.granule = worker, worker.granule

    @property
    def batch_seconds(self) -> float:
        return self._worker.batch_seconds

    def run(self, frames: range, cancel: threading.Event) -> Outcome:
        outcome, passed = self._worker.run(frames, cancel), np.ones(len(frames), bool)
        passed[outcome["slot"]] = ~outcome["crc_failed"]
        return report.outcome_of(np.flatnonzero(passed), bit_errors=1)


def check_plan(plan: Plan) -> None:
    medium = plan.design.medium
    if not plan.design.shape.crc.width:
        raise InputError("A false alarm is noise that passes the CRC, and this code has none; set code.crc.")
    if medium.channel != "awgn" or medium.symbol_bits > 2:
        raise InputError("False alarms are counted for channel=awgn with modulation=bpsk or qpsk.")


def false_alarm_rate(
    code: CodeLike,
    ebn0_db: float | None = None,
    decoder: DecoderLike = None,
    *,
    modulation: str | None = None,
    esn0_db: float | None = None,
    stop: Stop | None = None,
    seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    gpus: Sequence[int] | None = None,
    progress: bool | None = None,
) -> FalseAlarms:
    """Decodes Gaussian noise with nothing sent, and counts the frames that pass the CRC.

    Args:
        ebn0_db, esn0_db: what the receiver expects, by default an Eb/N0 of 0 dB. It scales the LLRs, which
            min-sum in floating point does not notice, and a Design makes its code for it.
        stop: its frame errors are false alarms.
    """
    own = getattr(code, "medium", Medium())  # what a ready code was designed for is of no account here
    plan = Plan.given(
        code, decoder, seed, own.function or own.channel, modulation=modulation or own.modulation
    )
    check_plan(plan)
    level = one_level(ebn0_db=0 if ebn0_db is None and esn0_db is None else ebn0_db, esn0_db=esn0_db)
    run = PointRun(Quota(checked_stop(stop), WHOLE), Counts())
    engine = select_backend(backend, threads, gpus)
    with handing_over(lambda: run.counts, lambda: _as_alarms(run.counts)), showing(progress, threads) as show:
        link = plan.setup(level).link
        assert isinstance(link, Link) and isinstance(link.stage, Bpsk)
        prove(engine, plan.method, link.code.shape, link.stage)
        silent = link._replace(stage=dataclasses.replace(link.stage, amplitude=0.0))
        run.run(
            [_Listener(worker) for worker in workers_for(engine, silent, plan.method)],
            lambda counts: show(lambda: point_status("Noise alone", counts, run.quota, "false-alarm rate")),
        )
    if hasattr(plan.method, "function") and run.counts.bler == 1:
        log.warning("Every frame passed. A decoder of your own must give (payloads, crc_ok) to reject any.")
    return _as_alarms(run.counts)
