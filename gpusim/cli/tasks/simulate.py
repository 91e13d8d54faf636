"""task=simulate: one call of `simulate_curve`."""

import functools
import logging
import os
import sys
import time
from pathlib import Path
from typing import Any

from gpusim.backends.selection import select_backend
from gpusim.campaigns import publishing
from gpusim.campaigns.curve import simulate_curve
from gpusim.cli import deferred, guardian, jobs
from gpusim.cli.settings import Settings
from gpusim.cli.tables import print_results
from gpusim.construction.fixed_design import FixedDesign
from gpusim.results.store import Store
from gpusim.simulation.workers import check_fits

log = logging.getLogger(__name__)


def check(settings: Settings, here: bool) -> None:
    plan = settings.plan
    Store(settings.output_dir).check()
    if here:
        backend = select_backend(settings.backend, settings.threads, settings.gpus)
        check_fits(backend, plan.design.shape, plan.method)


def _publish(settings: Settings, started: float, folder: Path) -> None:
    # In a sweep, the curve's other points are other jobs'.
    if rows := Store(folder).rows(settings.curve, settings.points.values if settings.sweep else None):
        print_results(rows)
    if not settings.sweep:
        return publishing.publish(folder, settings.plot)
    deferred.publish_at_the_end(folder, settings.plot)
    # A launcher's jobs may outlive the command, so one that took long or was stopped leaves nothing to it.
    stopped = not jobs.in_command and isinstance(sys.exception(), KeyboardInterrupt)
    if stopped or time.monotonic() - started > publishing.STALE_SECONDS:
        return publishing.publish(folder, settings.plot)
    if not jobs.in_command and guardian.VARIABLE not in os.environ:  # nothing stops it when the command goes
        Store(folder).tabulate()
    return publishing.publish_if_stale(folder, settings.plot)


def run(settings: Settings) -> None:
    if isinstance(design := settings.design, FixedDesign):
        log.info("The standard's code has K = %d and sends %d bits.", design.info_bits, design.shape.length)
    points: dict[str, Any] = {settings.points.axis: settings.points.values or "auto"}
    publish = functools.partial(_publish, settings, time.monotonic())
    with settings.running() as options, publishing.publishing_by(publish):
        simulate_curve(
            design,
            decoder=settings.decoder,
            estimator=settings.estimator,
            ml_floor="ml" in settings.plot.bounds,
            bler_floor=settings.bler_floor,
            shard=settings.shard,
            output_dir=settings.output_dir,
            **points,
            **options,
        )
