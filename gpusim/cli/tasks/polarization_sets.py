"""task=polarization_sets: the PVS and PRS of the constructor's phi, the nodes in them, and the design rules."""

import logging

from gpusim.analysis.rules import Verdict, check_rules
from gpusim.analysis.sets import MAX_LEVELS, count_nodes, polarization_sets
from gpusim.channels import channel_at, equivalent_awgn
from gpusim.cli.console import print_table
from gpusim.cli.settings import Settings, as_list
from gpusim.construction.registry import as_phi
from gpusim.results.analysis_plots import plot_phi
from gpusim.results.csv_writer import write_csv
from gpusim.support import checks
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)

PAPERS_EBN0_DB = 1.0


def _levels(settings: Settings) -> list[int]:
    given = as_list(settings.task_options["levels"]) or [None]
    return sorted({checks.whole_number("task.levels", levels, 1, MAX_LEVELS) for levels in given})


def check(settings: Settings, here: bool) -> None:
    as_phi(settings.polar.constructor)
    _levels(settings)
    if len(settings.ebn0_db or ()) > 1:
        raise InputError("task=polarization_sets counts nodes at one Eb/N0: give one, or sweep them with -m.")
    if settings.task_options["inverse_tolerance"] is not None:
        checks.number("task.inverse_tolerance", settings.task_options["inverse_tolerance"], 1e-12)


def _print_verdict(verdict: Verdict) -> None:
    word = {True: "holds", False: "FAILS"}
    jumps = ", ".join(f"{size:+.1e} at t = {mean:.6g}" for mean, size in verdict.jumps) or "none"
    print(f"Rule 1 {word[verdict.rule_1]}: 0 < phi < 1, and both sets empty.")
    print(f"Rule 2 {word[verdict.rule_2]}: phi(0) = {verdict.at_zero:.6g}.")
    print(f"Continuity {word[verdict.continuous]}. Relative jumps: {jumps}.")


def _count(settings: Settings, ebn0_db: float) -> list[dict[str, float]]:
    phi, levels = as_phi(settings.polar.constructor), _levels(settings)
    mean = equivalent_awgn(channel_at(settings.curve.channel, ebn0_db, settings.nominal_rate)).llr_mean
    own = count_nodes(phi, mean, levels[-1], settings.task_options["inverse_tolerance"] or "own")
    exact = count_nodes(phi, mean, levels[-1], "exact")
    return [
        {
            **{"n": ours.levels, "pvs": ours.pvs, "pvs_share": ours.pvs_share},
            **{"prs": ours.prs, "prs_share": ours.prs_share, "stuck": ours.stuck},
            **{"exact_ga_pvs": theirs.pvs, "exact_ga_prs": theirs.prs},
        }
        for ours, theirs in zip(own, exact, strict=True)
        if ours.levels in levels
    ]


def run(settings: Settings) -> None:
    name, phi, folder = settings.curve.constructor, as_phi(settings.polar.constructor), settings.job_dir
    sets, (ebn0_db,) = polarization_sets(phi), settings.ebn0_db or (PAPERS_EBN0_DB,)
    for kind, intervals in zip(("PVS", "PRS"), sets, strict=True):
        print(
            f"{kind} of {name}: {' and '.join(f'({low:.6g}, {high:.6g}]' for low, high in intervals) or 'empty'}"
        )
    _print_verdict(check_rules(phi))
    rows = _count(settings, ebn0_db)
    shown = (
        [f"{value:.3%}" if key.endswith("share") else value for key, value in row.items()] for row in rows
    )
    print_table(f"Inner nodes of the code tree in the sets, at {ebn0_db:g} dB", list(rows[0]), shown)
    write_csv(folder / "polarization_sets.csv", list(rows[0]), rows)
    plot_phi(name, phi, sets, folder / "phi", settings.plot.formats)
    log.info("Wrote polarization_sets.csv and the plot of phi in %s", folder)
