"""task=cle: the cumulative-logarithmic error and its bound against the LLR mean."""

import logging
from collections.abc import Mapping

import numpy as np

from gpusim.analysis.logarithmic_error import MAX_LEVELS, cle
from gpusim.cli.console import print_table
from gpusim.cli.settings import Settings, as_list
from gpusim.construction.exact_phi import EXACT
from gpusim.construction.phi import Phi
from gpusim.construction.registry import as_phi
from gpusim.results.analysis_plots import plot_cle
from gpusim.results.csv_writer import write_csv
from gpusim.support import checks
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)

MEANS = np.geomspace(0.01, 20, 400)


def _schemes(settings: Settings) -> dict[str, Phi]:
    schemes = {name: as_phi(name) for name in as_list(settings.task_options["compare"])}
    schemes[settings.curve.constructor] = as_phi(settings.polar.constructor)
    if all(phi is EXACT for phi in schemes.values()):
        raise InputError("The exact GA has no CLE; name an approximation with constructor or task.compare.")
    return {name: phi for name, phi in schemes.items() if phi is not EXACT}


def levels_of(settings: Settings) -> int:
    return checks.whole_number("task.levels", settings.task_options["levels"], 0, MAX_LEVELS)


def check(settings: Settings, here: bool) -> None:
    _schemes(settings)
    levels_of(settings)


def report(settings: Settings, schemes: Mapping[str, Phi]) -> None:
    levels = levels_of(settings)
    errors = {name: cle(phi, MEANS, levels) for name, phi in schemes.items()}
    columns = "scheme", "llr_mean", "cle", "cle_bound"
    rows = [
        (name, *values)
        for name, found in errors.items()
        for values in np.column_stack([MEANS, *found]).tolist()
    ]
    write_csv(settings.job_dir / "cle.csv", columns, (dict(zip(columns, row, strict=True)) for row in rows))
    plot_cle(MEANS, errors, levels, settings.job_dir / "cle", settings.plot.formats)
    summary = (
        (name, *(f"{x:.3g}" for x in (np.median(error), error.max(), bound.max())))
        for name, (error, bound) in errors.items()
    )
    title = f"CLE after {levels} levels, over LLR means from {MEANS[0]:g} to {MEANS[-1]:g}"
    print_table(title, ("scheme", "median", "largest", "largest bound"), summary)
    log.info("Wrote cle.csv and its plot in %s", settings.job_dir)


def run(settings: Settings) -> None:
    report(settings, _schemes(settings))
