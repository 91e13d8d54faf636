"""task=simulate: a curve, point by point, saved as it goes."""

import contextlib
import logging
import math
import re
import time

from gpusim.backends.gpu_claims import own_gpu
from gpusim.backends.protocol import Backend
from gpusim.backends.selection import select_backend
from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.cli import progress
from gpusim.cli.deferred import plotting
from gpusim.cli.settings import Settings
from gpusim.cli.tables import print_results
from gpusim.codes.code import Code
from gpusim.construction.fixed_design import FixedDesign
from gpusim.decoders.settings import method_of
from gpusim.results.plot import plot_rates
from gpusim.results.points import Point
from gpusim.results.rows import Part
from gpusim.results.store import Store
from gpusim.simulation import waterfall
from gpusim.simulation.counts import Counts
from gpusim.simulation.engine import PointRun
from gpusim.simulation.frames import WHOLE
from gpusim.simulation.setup import Setup
from gpusim.simulation.stopping import Quota
from gpusim.simulation.workers import check_fits

log = logging.getLogger(__name__)

SAVE_SECONDS = 4.0


def check(settings: Settings, here: bool) -> None:
    shape = settings.design.shape
    method = method_of(settings.decoder, shape)
    Store(settings.output_dir).check()
    if here:
        backend = select_backend(settings.backend, settings.threads, settings.gpus)
        check_fits(backend, shape, method)


def _prepare(settings: Settings, ebn0_db: float) -> tuple[Point, Code]:
    """Constructs the point's code, and writes it down."""
    curve = settings.curve
    esn0_db = round(ebn0_db + 10 * math.log10(curve.info_bits / curve.length), 6)
    with progress.constructing(settings.threads):
        designed = settings.design.at(Level("ebn0_db", ebn0_db))
    code = designed.code
    if designed.sc_bound_lower is not None:
        log.info("At %g dB %s.", ebn0_db, designed.verdict)
    source = settings.design.source
    point = Point.of(
        curve, ebn0_db, code.fingerprint, esn0_db=esn0_db, sc_bound=designed.sc_bound, source=source
    )
    if designed.reliability is None:
        return point, code
    name = re.sub(r"\W", "_", curve.constructor, flags=re.ASCII)[:40]
    code_file = f"codes/{name}_N{code.length}_K{code.info_bits}_{ebn0_db:g}dB_{point.point_id}.pc"
    if not (settings.output_dir / code_file).exists():
        designed.write_code(settings.output_dir / code_file)
    return point.noting(code_file=code_file), code


def _simulate_point(settings: Settings, store: Store, backend: Backend, ebn0_db: float) -> Counts:
    point, code = _prepare(settings, ebn0_db)
    setup = Setup(
        code,
        method_of(settings.decoder),
        Medium(settings.curve.channel),
        Level("ebn0_db", ebn0_db),
        settings.seed,
    )
    parts = store.resume(point).parts
    earlier = next(
        (part for part in parts if (part.seed, part.shard) == (settings.seed, settings.shard)), None
    )
    backends = "+".join(sorted({backend.name, *(earlier.backend.split("+") if earlier else ())}))
    run = PointRun(Quota(settings.stop, settings.shard), setup.no_counts, earlier.counts if earlier else None)
    due = time.monotonic() + SAVE_SECONDS

    def save() -> None:
        store.save(point, Part(settings.seed, settings.shard, backends, run.counts))

    def watch(counts: Counts) -> None:
        nonlocal due
        show(lambda: progress.point_status(ebn0_db, counts, run.quota))
        if time.monotonic() >= due:
            save()
            due = time.monotonic() + SAVE_SECONDS

    if not run.quota.met(run.counts):
        workers = setup.workers(backend)
        try:
            with progress.status_line() as show:
                run.run(workers, watch)
        finally:
            save()
    log.info("%s", progress.point_status(ebn0_db, run.counts, run.quota))
    return run.counts


def _below_floor(settings: Settings, store: Store, ebn0_db: float) -> bool:
    """Whether a point before this one is below the floor: finished, or surely so."""
    quota, floor = Quota(settings.stop, WHOLE), settings.bler_floor
    if floor is None:
        return False
    before = [row.counts for row in store.rows(settings.curve) if row.point.value < ebn0_db]
    return any(c.bler_high < floor or (c.frame_errors and c.bler < floor and quota.met(c)) for c in before)


def _simulate_curve(settings: Settings, store: Store, backend: Backend) -> None:
    if isinstance(settings.design, FixedDesign):
        log.info(
            "LTE turbo code with the standard's block size K = %d; it sends %d bits.",
            settings.curve.info_bits,
            settings.curve.length,
        )
    with progress.constructing(settings.threads):
        lists = settings.decoder.list_size > 1
        points = settings.ebn0_db or [
            level.value for level in waterfall.auto_levels(settings.design, "ebn0_db", lists)
        ]
    store.claim(settings.curve, lambda ebn0_db: _prepare(settings, ebn0_db)[0])
    for ebn0_db in points:
        if _below_floor(settings, store, ebn0_db):
            log.info("Leaving out %g dB and above: the curve is below stop.bler_floor.", ebn0_db)
            return
        counts = _simulate_point(settings, store, backend, ebn0_db)
        if settings.ebn0_db is None and counts.bler < (settings.bler_floor or waterfall.LAST_BLER):
            return


def _plot(settings: Settings, store: Store) -> None:
    with store.locked():
        if rows := store.tabulate():
            plot_rates(rows, store.folder / settings.plot.metric, settings.plot)
            log.info("Results are in %s. Running again with that output_dir goes on from them.", store.folder)


def _publish(settings: Settings, store: Store) -> None:
    # In a sweep, the curve's other points are other jobs'.
    if rows := store.rows(settings.curve, settings.ebn0_db if settings.sweep else None):
        print_results(rows)
    plotting.request(lambda: _plot(settings, store), urgent=not settings.sweep or settings.runs_beside_others)


def run(settings: Settings) -> None:
    store = Store(settings.output_dir)
    try:
        shared = settings.runs_beside_others and settings.backend in ("auto", "cupy")
        with own_gpu(settings.gpus) if shared else contextlib.nullcontext(settings.gpus) as gpus:
            _simulate_curve(settings, store, select_backend(settings.backend, settings.threads, gpus))
    except KeyboardInterrupt:
        _publish(settings, store)
        raise
    _publish(settings, store)
