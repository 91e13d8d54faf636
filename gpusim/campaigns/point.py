"""One point from Python."""

import logging
from collections.abc import Sequence

from gpusim.backends.selection import select_backend
from gpusim.campaigns.endings import handing_over
from gpusim.campaigns.plan import ChannelLike, CodeLike, DecoderLike, Plan, checked_stop, one_level
from gpusim.simulation.counts import Counts
from gpusim.simulation.engine import PointRun
from gpusim.simulation.frames import WHOLE
from gpusim.simulation.stopping import Stop

log = logging.getLogger(__name__)


def simulate(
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
    estimator: str = "plain",
    stop: Stop | None = None,
    seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    gpus: Sequence[int] | None = None,
) -> Counts:
    """Simulates one point. The counts are those that the command line gives for the same code and seed.

    Args:
        decoder: by default the code's own: SC for a polar code.
        channel: by default AWGN, or a Design's own.
        estimator: "rare" weighs shifted frames, for error rates that plain counting cannot reach.
    """
    plan = Plan.given(
        code, decoder, seed, channel, estimator, modulation=modulation, demapper=demapper, coherence=coherence
    )
    limits = checked_stop(stop)
    setup = plan.setup(one_level(ebn0_db=ebn0_db, esn0_db=esn0_db, probability=probability))
    run = PointRun(setup.quota(limits, WHOLE), setup.no_counts)
    with handing_over(lambda: run.counts):
        counts = run.run(setup.workers(select_backend(backend, threads, gpus)))
    if counts.weights and not counts.weights.sound:
        why = "it may be far too low" if counts.weights.beyond_reach else "too few frames carry it"
        log.warning("The estimate at %s is unsound: %s. See docs/rare-events.md.", setup.level, why)
    return counts
