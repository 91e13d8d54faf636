"""simulate_curve, which is all that the command line's task=simulate does."""

import os
from collections.abc import Sequence
from pathlib import Path

from gpusim.backends.selection import select_backend
from gpusim.campaigns.curve_run import CurveRun
from gpusim.campaigns.endings import handing_over
from gpusim.campaigns.plan import ChannelLike, CodeLike, DecoderLike, Plan, Points, Values, checked_stop
from gpusim.campaigns.progress import showing
from gpusim.campaigns.publishing import publisher
from gpusim.results.collection import Results
from gpusim.results.store import Store
from gpusim.simulation.frames import WHOLE, Shard
from gpusim.simulation.stopping import Stop
from gpusim.simulation.workers import check_fits
from gpusim.support import checks, files
from gpusim.support.checks import InputError
from gpusim.support.functions import FunctionError


def _shard(given: object) -> Shard:
    if isinstance(given, Shard | None):
        return given or WHOLE
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise InputError(f"shard={given} must be (index, count), such as (0, 4).")
    return Shard(*given)


def _store(output_dir: object) -> Store | None:
    if output_dir is None:
        return None
    if not isinstance(output_dir, str | os.PathLike):
        raise InputError(f"output_dir={output_dir} must be a path.")
    files.check_folder(folder := Path(output_dir).expanduser())
    store = Store(folder)
    store.check()
    return store


def simulate_curve(
    code: CodeLike,
    points: Values = None,
    decoder: DecoderLike = None,
    *,
    channel: ChannelLike = None,
    modulation: str | None = None,
    demapper: str | None = None,
    coherence: int | None = None,
    ebn0_db: Values = None,
    esn0_db: Values = None,
    probability: Values = None,
    estimator: str = "plain",
    stop: Stop | None = None,
    bler_floor: float | None = None,
    ml_floor: bool = False,
    seed: int = 0,
    shard: tuple[int, int] | Shard | None = None,
    output_dir: str | os.PathLike[str] | None = None,
    backend: str = "auto",
    threads: int | None = None,
    gpus: Sequence[int] | None = None,
    progress: bool | None = None,
) -> Results:
    """Simulates a curve. Its counts and its folder are the command line's, and either resumes the other.

    Args:
        code: a Design, which gives a code at each point and runs on its own channel; or one code for all.
        points: a number, several, or "auto": Eb/N0 in dB, or the probability of a BSC or BEC. `ebn0_db`,
            `esn0_db` or `probability` gives them by name instead. With none of these they are "auto".
        bler_floor: the curve ends at its first finished point below this.
        estimator: "rare" weighs shifted frames. With "auto" it starts plain, and goes on to a `bler_floor` of 1e-12.
        ml_floor: also finds the light codewords, and notes the floor that they imply. "rare" always does.
        shard: (index, count): only the frames index, index + count, and so on.
        output_dir: for the counts, the table, the plot and the codes. With None, nothing is written.
        progress: None draws a bar in a terminal or a notebook; True also writes lines elsewhere.
    """
    plan = Plan.given(
        code, decoder, seed, channel, estimator, modulation=modulation, demapper=demapper, coherence=coherence
    )
    medium, by_axis = plan.design.medium, {"ebn0_db": ebn0_db, "esn0_db": esn0_db, "probability": probability}
    if named := [axis for axis, values in by_axis.items() if values is not None]:
        if points is not None and not (isinstance(points, str) and points == "auto"):
            raise InputError(f"The points are given twice, as points and as {named[0]}.")
    else:
        by_axis[medium.axes[0]] = points
    wanted = Points.given(medium, **by_axis)
    floor = None if bler_floor is None else checks.positive_number("bler_floor", bler_floor, 1)
    run = CurveRun(plan, checked_stop(stop), floor, _shard(shard), _store(output_dir), ml_floor)
    engine = select_backend(backend, threads, gpus)
    check_fits(engine, plan.design.shape, plan.method)

    def publish() -> None:
        if run.store:
            publisher.get()(run.store.folder)

    with handing_over(lambda: run.counts, lambda: Results(run.rows.values())):
        try:
            with showing(progress, threads) as show:
                run.run(wanted, engine, show)
        except (KeyboardInterrupt, FunctionError):
            publish()
            raise
        publish()
    return Results(run.rows.values())
