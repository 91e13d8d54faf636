"""task=construct: one code, and the estimates behind it."""

import logging

from gpusim.campaigns.progress import showing
from gpusim.channels.levels import Level
from gpusim.cli.settings import Settings
from gpusim.codes.polar import PolarCode
from gpusim.construction.export import write_reliability
from gpusim.results.curves import AXIS_NAMES
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)


def _point(settings: Settings) -> Level:
    levels, axis = settings.points.levels, settings.points.axis
    if not levels and settings.polar.design_level is not None:
        return settings.polar.design_level
    if len(levels) != 1:
        example = 0.05 if axis == "probability" else 2
        raise InputError(
            f"task=construct designs for one {AXIS_NAMES[axis]}: give one, as in {axis}={example}, "
            "or sweep them with -m."
        )
    return levels[0]


def check(settings: Settings, here: bool) -> None:
    _point(settings)
    source = getattr(settings.polar.constructor, "path", None)
    if source and source.resolve() in (
        (settings.output_dir / name).resolve() for name in ("code.pc", "reliability.csv")
    ):
        raise InputError(f"This would overwrite {source}, which it reads; choose another output_dir.")


def run(settings: Settings) -> None:
    level, folder = _point(settings), settings.job_dir
    with showing(True, settings.threads):
        designed = settings.polar.at(level)
    assert isinstance(designed.code, PolarCode) and designed.reliability
    designed.write_code(folder / "code.pc")
    write_reliability(folder / "reliability.csv", designed.code, designed.reliability)
    print(f"{designed.code}, by {settings.polar.described['constructor']}. At {level} {designed.verdict}.")
    log.info("Wrote code.pc and reliability.csv in %s", folder)
