"""task=plot: merges and draws results, and finds where each curve reaches a target BLER."""

import logging

from gpusim.cli.console import print_table
from gpusim.cli.settings import Settings
from gpusim.cli.tables import print_results
from gpusim.results.crossings import crossing
from gpusim.results.csv_writer import write_csv, write_results
from gpusim.results.curves import named_curves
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
    if settings.plot.metric == "ber" and any(
        row.counts.frame_errors and not row.counts.bit_errors for row in rows
    ):
        raise InputError("plot.metric=ber needs the column bit_errors, which some of these results lack.")
    return rows


def check(settings: Settings, here: bool) -> None:
    _rows(settings)


def _report_crossings(settings: Settings, rows: list[Row]) -> None:
    columns = "curve", "target_bler", "ebn0_db", "ebn0_db_low", "ebn0_db_high"
    found = [
        (curve.name, target, *crossing(curve.rows, target))
        for curve in named_curves(rows)[1]
        for target in settings.target_blers
    ]
    write_csv(
        settings.job_dir / "crossings.csv", columns, (dict(zip(columns, row, strict=True)) for row in found)
    )
    shown = (
        (name, f"{target:g}", *("-" if db is None else f"{db:.3f}" for db in rest))
        for name, target, *rest in found
    )
    print_table(
        "Eb/N0 in dB at the target BLER; - where the points do not reach",
        ("curve", "BLER", "Eb/N0", "from", "to"),
        shown,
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
