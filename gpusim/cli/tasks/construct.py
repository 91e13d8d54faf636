"""task=construct: one code, and the estimates behind it."""

import logging

from gpusim.channels.levels import Level
from gpusim.cli.progress import constructing
from gpusim.cli.settings import Settings
from gpusim.codes.polar import PolarCode
from gpusim.construction.export import write_reliability
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)


def _point(settings: Settings) -> Level:
    if settings.ebn0_db is None and settings.polar.design_level is not None:
        return settings.polar.design_level
    if settings.ebn0_db is None or len(settings.ebn0_db) > 1:
        raise InputError(
            "task=construct designs for one Eb/N0: give one, as in ebn0_db=2, or sweep them with -m."
        )
    return Level("ebn0_db", settings.ebn0_db[0])


def check(settings: Settings, here: bool) -> None:
    _point(settings)
    source = getattr(settings.polar.constructor, "path", None)
    if source and source.resolve() in (
        (settings.output_dir / name).resolve() for name in ("code.pc", "reliability.csv")
    ):
        raise InputError(f"This would overwrite {source}, which it reads; choose another output_dir.")


def run(settings: Settings) -> None:
    level, folder = _point(settings), settings.job_dir
    with constructing(settings.threads):
        designed = settings.polar.at(level)
    assert isinstance(designed.code, PolarCode) and designed.reliability
    designed.write_code(folder / "code.pc")
    write_reliability(folder / "reliability.csv", designed.code, designed.reliability)
    print(f"{designed.code}, by {settings.curve.constructor}. At {level} {designed.verdict}.")
    log.info("Wrote code.pc and reliability.csv in %s", folder)
