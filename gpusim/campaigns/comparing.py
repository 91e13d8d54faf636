"""Two decoders or codes on the same frames."""

from collections.abc import Sequence

from gpusim.backends.selection import select_backend
from gpusim.campaigns.endings import handing_over
from gpusim.campaigns.plan import ChannelLike, CodeLike, DecoderLike, Plan, checked_stop, one_level
from gpusim.campaigns.progress import point_status, showing
from gpusim.simulation.engine import PointRun
from gpusim.simulation.frames import WHOLE
from gpusim.simulation.pairs import NO_PAIRS, Comparison, PairQuota, PairWorker, of_the_better
from gpusim.simulation.stopping import Stop
from gpusim.support.checks import InputError


def compare(
    code: CodeLike,
    ebn0_db: float | None = None,
    decoder: DecoderLike = None,
    *,
    other_code: CodeLike | None = None,
    other_decoder: DecoderLike = None,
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
    progress: bool | None = None,
) -> Comparison:
    """Simulates one point twice on the same noise, and gives the ratio of the BLERs with its paired interval.

    Args:
        other_code, other_decoder: one or both; the one left out is the first's.
        stop: its frame errors are wanted of each side.
    """
    if other_code is None and other_decoder is None:
        raise InputError("compare needs other_code or other_decoder to compare with.")
    sides = (code, decoder), (other_code or code, decoder if other_decoder is None else other_decoder)
    medium = {"modulation": modulation, "demapper": demapper, "coherence": coherence}
    plans = [Plan.given(own, method, seed, channel, "plain", **medium) for own, method in sides]
    level = one_level(ebn0_db=ebn0_db, esn0_db=esn0_db, probability=probability)
    run = PointRun(PairQuota(checked_stop(stop), WHOLE), NO_PAIRS)
    engine = select_backend(backend, threads, gpus)
    with (
        handing_over(lambda: of_the_better(run.counts), lambda: Comparison.of(run.counts)),
        showing(progress, threads) as show,
    ):
        first, other = (plan.setup(level).workers(engine) for plan in plans)
        run.run(
            list(map(PairWorker, first, other)),
            lambda pairs: show(lambda: point_status(level, of_the_better(pairs), run.quota, "lower BLER")),
        )
    return Comparison.of(run.counts)
