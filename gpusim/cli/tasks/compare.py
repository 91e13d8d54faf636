"""task=compare: these settings against `task.other`, on the same frames."""

import dataclasses
import logging
import shlex

from hydra.core.override_parser.overrides_parser import OverridesParser

from gpusim.backends.selection import select_backend
from gpusim.campaigns.comparing import compare
from gpusim.campaigns.endings import Interrupted
from gpusim.campaigns.progress import showing
from gpusim.channels.levels import Level
from gpusim.cli.console import print_table
from gpusim.cli.settings import Settings
from gpusim.results.csv_writer import write_csv
from gpusim.results.curves import AXIS_NAMES, curve_names
from gpusim.simulation import waterfall
from gpusim.simulation.pairs import Comparison
from gpusim.simulation.workers import check_fits
from gpusim.support.checks import InputError
from gpusim.support.functions import FunctionError

log = logging.getLogger(__name__)

_RATES = ("bler", "other_bler", "ratio", "ratio_low", "ratio_high")


def _other(settings: Settings) -> Settings:
    text = settings.task_options["other"]
    try:
        words = shlex.split(text) if isinstance(text, str) else []
    except ValueError:
        words = []
    overrides = OverridesParser.create().parse_overrides(words)
    if not overrides or any(each.is_sweep_override() or each.is_delete() for each in overrides):
        raise InputError(
            "task.other must say what differs on the other side, with one value for each key, as in "
            "task.other='decoder=scl decoder.list_size=8'."
        )
    return settings.changed({each.key_or_group: each.value() for each in overrides})


def check(settings: Settings, here: bool) -> None:
    settings.refuse("estimator", "shard.count")
    for plan in (settings.plan, _other(settings).plan):
        plan.design.medium.check_axis(settings.points.axis)
        if here:
            backend = select_backend(settings.backend, settings.threads, settings.gpus)
            check_fits(backend, plan.design.shape, plan.method)


def _report(settings: Settings, other: Settings, found: dict[Level, Comparison]) -> None:
    axis, (shared, (name, other_name)) = settings.points.axis, curve_names([settings.curve, other.curve])
    rows = [
        {"shared": shared, "first": name, "other": other_name, axis: level.value, "seed": settings.seed}
        | dataclasses.asdict(each)
        | {rate: getattr(each, rate) for rate in _RATES}
        for level, each in found.items()
    ]
    write_csv(path := settings.job_dir / "comparison.csv", list(rows[0]), rows)
    print_table(
        f"{name or 'the first'} against {other_name or 'the other'}; {shared}",
        (
            AXIS_NAMES[axis],
            "frames",
            "both fail",
            "first only",
            "other only",
            "BLER",
            "other's",
            "ratio",
            "95% interval",
        ),
        (
            (
                *(
                    f"{level.value:g}",
                    *dataclasses.astuple(each),
                    f"{each.bler:.2e}",
                    f"{each.other_bler:.2e}",
                ),
                *(f"{each.ratio:.4g}", f"{each.ratio_low:.4g} {each.ratio_high:.4g}"),
            )
            for level, each in found.items()
        ),
    )
    log.info("Wrote %s", path)


def run(settings: Settings) -> None:
    other, points = _other(settings), settings.points
    with showing(True, settings.threads):
        levels = points.levels or waterfall.auto_levels(
            settings.design, points.axis, settings.decoder.list_size > 1
        )
    floor = settings.bler_floor or (0 if points.values else waterfall.LAST_BLER)
    sides = {"decoder": settings.decoder, "other_code": other.design, "other_decoder": other.decoder}
    found: dict[Level, Comparison] = {}
    try:
        with settings.running() as options:
            for level in levels:
                found[level] = compare(settings.design, **{level.axis: level.value, **sides, **options})
                log.info("%s: %s", level, found[level])
                if min(found[level].bler, found[level].other_bler) < floor:
                    break
    except (Interrupted, FunctionError) as ending:
        if ending.results.frames:
            found[level] = ending.results
        raise
    finally:
        if found:
            _report(settings, other, found)
