"""task=plot: merges and draws results, and finds where each curve reaches a target BLER."""

import logging

from gpusim.cli.console import print_table
from gpusim.cli.settings import Settings
from gpusim.cli.tables import print_results
from gpusim.results.crossings import crossing_table
from gpusim.results.csv_writer import write_csv, write_results
from gpusim.results.curves import AXIS_NAMES
from gpusim.results.inputs import read_inputs
from gpusim.results.plot import plot_rates
from gpusim.results.rows import Row
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)


def _rows(settings: Settings) -> list[Row]:
    if not settings.plot_inputs and not settings.output_dir.exists():
        raise InputError(
            "task=plot needs results: name files or folders, as in plot.inputs=[run1,run2/results.csv]."
        )
    rows = read_inputs(settings.plot_inputs or [settings.output_dir])
    if settings.plot.metric == "ber" and all(row.ber is None for row in rows):
        raise InputError(
            "plot.metric=ber needs the column ber, or bit_errors and info_bits; these results lack them."
        )
    return rows


def check(settings: Settings, here: bool) -> None:
    readers = logging.getLogger("gpusim.results.readers")
    readers.setLevel(logging.ERROR)  # they have their say once, in the run
    try:
        _rows(settings)
    finally:
        readers.setLevel(logging.NOTSET)


def _report_crossings(settings: Settings, rows: list[Row]) -> None:
    columns, found = crossing_table(rows, settings.target_blers)
    write_csv(settings.job_dir / "crossings.csv", columns, found)
    axes = columns[2::3]

    def shown(column: str, value: float | None) -> str:
        return "-" if value is None else format(value, ".3f" if "_db" in column else ".4g")

    names = " or ".join(AXIS_NAMES[axis] + " in dB" * axis.endswith("_db") for axis in axes)
    print_table(
        f"{names} at the target BLER; - where the points do not reach",
        ("curve", "BLER", *(name for axis in axes for name in (AXIS_NAMES[axis], "from", "to"))),
        (
            (each["curve"], f"{each['target_bler']:g}", *(shown(c, each[c]) for c in columns[2:]))
            for each in found
        ),
    )


def run(settings: Settings) -> None:
    rows, folder = _rows(settings), settings.job_dir
    table = folder / ("merged.csv" if (folder / "results.csv").exists() else "results.csv")
    write_results(table, rows)
    plot_rates(rows, folder / settings.plot.metric, settings.plot)
    print_results(rows)
    if settings.target_blers:
        _report_crossings(settings, rows)
    log.info("The merged table is %s; any plot and crossings are beside it.", table)
