"""task=spectrum: how many codewords have each light weight."""

import logging

from gpusim.analysis.spectra.constraints import table_bytes
from gpusim.analysis.spectra.counts import Spectrum, check_memory, checked_limits, growing_spectrum
from gpusim.campaigns.progress import showing
from gpusim.cli.console import print_table
from gpusim.cli.settings import Settings
from gpusim.codes.polar.family import PolarFamily
from gpusim.construction.design import Design
from gpusim.results.csv_writer import write_csv
from gpusim.support.checks import InputError
from gpusim.support.progress import listening

log = logging.getLogger(__name__)

COLUMNS = ("weight", "count", "complete")


def _limits(settings: Settings) -> tuple[int | None, int]:
    return checked_limits(settings.task_options["max_weight"], settings.task_options["work_limit"], "task.")


def _point(settings: Settings, design: Design) -> dict[str, float]:
    """Nothing, if the code is the same at every point."""
    if design.design_level or design.source or not getattr(design.constructor, "needs_channel", True):
        return {}
    levels, axis = settings.points.levels, settings.points.axis
    if len(levels) != 1:
        raise InputError(
            "task=spectrum needs one code: give the one point to design it for, as in "
            f"{axis}={0.05 if axis == 'probability' else 2}, or sweep them with -m."
        )
    return {axis: levels[0].value}


def _code(settings: Settings) -> PolarFamily:
    design = settings.design
    with showing(True, settings.threads):
        code = design.code(**_point(settings, design)) if isinstance(design, Design) else design.code
    assert isinstance(code, PolarFamily)
    return code


def check(settings: Settings, here: bool) -> None:
    _limits(settings)
    if isinstance(design := settings.design, Design):
        _point(settings, design)
        frozen = design.matching.mother_length - design.info_bits
        check_memory(
            table_bytes(design.matching.mother_length, frozen if design.convolution else design.crc.width)
        )
    elif not isinstance(design.code, PolarFamily):
        raise InputError(f"task=spectrum is about polar codes; leave out code={design.shape.family}.")


def _report(settings: Settings, code: PolarFamily, found: Spectrum) -> None:
    rows = [row | {"complete": str(row["complete"]).lower()} for row in found.rows]
    write_csv(settings.job_dir / "spectrum.csv", COLUMNS, rows)
    shown = (
        row.values()
        for row in rows
        if row["count"] or row["weight"] in (found.complete_to + 1, found.max_weight)
    )
    print_table(f"Light codewords of {code}", COLUMNS, map(list, shown))
    log.info("Wrote spectrum.csv in %s", settings.job_dir)


def run(settings: Settings) -> None:
    code, (max_weight, work), found = _code(settings), _limits(settings), None
    try:
        with (
            showing(True, settings.threads) as show,
            listening(lambda what, share: show(lambda: (share, f"{what}: {share:.0%} of task.work_limit"))),
        ):
            for step in growing_spectrum(code, max_weight, work):
                found = step
    finally:
        if found:  # Ctrl-C keeps the weights that are done
            _report(settings, code, found)
    if found and found.complete_to < found.max_weight:
        message = "From weight %d on, counts are only lower bounds: the search met task.work_limit=%.3g."
        log.log(logging.WARNING if max_weight else logging.INFO, message, found.complete_to + 1, work)
