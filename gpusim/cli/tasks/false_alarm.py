"""task=false_alarm: how often noise alone passes the CRC."""

import logging

from gpusim.backends.selection import select_backend
from gpusim.campaigns.endings import Interrupted
from gpusim.campaigns.false_alarms import FalseAlarms, check_plan, false_alarm_rate
from gpusim.channels.levels import Level
from gpusim.cli.console import print_table
from gpusim.cli.settings import Settings
from gpusim.results.csv_writer import write_csv
from gpusim.results.curves import curve_names
from gpusim.simulation.workers import check_fits
from gpusim.support.checks import InputError
from gpusim.support.functions import FunctionError

log = logging.getLogger(__name__)


def check(settings: Settings, here: bool) -> None:
    settings.refuse("estimator", "shard.count", "stop.bler_floor")
    check_plan(plan := settings.plan)
    if len(settings.points.levels) > 1:
        raise InputError(f"task=false_alarm takes one {settings.points.axis}; sweep several with -m.")
    if here:
        check_fits(
            select_backend(settings.backend, settings.threads, settings.gpus), plan.design.shape, plan.method
        )


def _report(settings: Settings, level: Level, found: FalseAlarms) -> None:
    row = {**settings.curve.settings, level.axis: level.value, "seed": settings.seed, **found._asdict()}
    write_csv(path := settings.job_dir / "false_alarms.csv", list(row), [row])
    rates = f"{found.rate:.2e}", f"{found.rate_low:.2e} {found.rate_high:.2e}"
    print_table(
        f"Noise alone; {curve_names([settings.curve])[0]}",
        ("frames", "false alarms", "rate", "95% interval"),
        [(found.frames, found.false_alarms, *rates)],
    )
    log.info("Wrote %s", path)


def run(settings: Settings) -> None:
    (level,) = settings.points.levels or [Level(settings.points.axis, 0)]
    try:
        with settings.running() as options:
            found = false_alarm_rate(
                settings.design, decoder=settings.decoder, **{level.axis: level.value, **options}
            )
    except (Interrupted, FunctionError) as ending:
        if ending.results.frames:
            _report(settings, level, ending.results)
        raise
    _report(settings, level, found)
