"""task=fit: a new approximation of phi, as a config that `constructor=` takes."""

import dataclasses
import math
import re
import shlex

import numpy as np
import yaml

from gpusim.analysis.fitting import MAX_SEGMENTS, fit_phi
from gpusim.channels import channel_at
from gpusim.cli.console import print_table
from gpusim.cli.settings import Settings
from gpusim.cli.tasks import cle
from gpusim.codes.polar import MAX_LENGTH
from gpusim.construction.approximate_phi import AGA4, SegmentedPhi
from gpusim.construction.exact_phi import EXACT
from gpusim.construction.gaussian import GaussianApproximation
from gpusim.construction.phi import Phi
from gpusim.construction.registry import OTHERS, PHIS
from gpusim.construction.reliability import log10_sum
from gpusim.results.csv_writer import write_csv
from gpusim.support import checks, files
from gpusim.support.checks import InputError

_COMPARED_AT_DB = (0.0, 0.5, 1.0)


def _length(settings: Settings) -> int:
    return checks.power_of_two("task.compare_length", settings.task_options["compare_length"], 64, MAX_LENGTH)


def check(settings: Settings, here: bool) -> None:
    checks.whole_number("task.segments", settings.task_options["segments"], 2, MAX_SEGMENTS)
    label = settings.task_options["label"]
    if not re.fullmatch(r"\w[\w-]{0,60}", str(label)) or label in (*PHIS, *OTHERS):
        raise InputError(f"task.label={label} must be a new name of letters, digits, '_' and '-'.")
    cle.levels_of(settings)
    _length(settings)
    _ = settings.ebn0_db  # refuses a channel that the analysis does not know


def _as_yaml(name: str, phi: SegmentedPhi) -> str:
    segments = [
        {k: v for k, v in dataclasses.asdict(each).items() if k != "power" and v != math.inf}
        for each in phi.segments
    ]
    config = {"name": name, "design_ebn0_db": None, "segments": segments}
    return "# ln phi(t) = constant + linear t + quadratic t^2, for t up to `upto`.\n" + yaml.safe_dump(
        config, sort_keys=False
    )


def _compare(settings: Settings, schemes: dict[str, Phi]) -> None:
    length, rows = _length(settings), []
    count = max(1, int(length * settings.nominal_rate))
    for ebn0_db in settings.ebn0_db or _COMPARED_AT_DB:
        channel = channel_at(settings.curve.channel, ebn0_db, count / length)
        exact = GaussianApproximation(EXACT).reliability(channel, length)
        for name, phi in {"ega": EXACT, **schemes}.items():
            chosen = (
                exact if phi is EXACT else GaussianApproximation(phi).reliability(channel, length)
            ).best(count)
            differing = int(np.count_nonzero(chosen & ~exact.best(count)))
            rows.append((ebn0_db, name, differing, float(f"{10 ** log10_sum(exact.log10_pe[chosen]):.5g}")))
    columns = "ebn0_db", "scheme", "positions_unlike_ega", "sc_bound_by_ega"
    write_csv(
        settings.job_dir / "comparison.csv", columns, (dict(zip(columns, row, strict=True)) for row in rows)
    )
    print_table(f"The codes of length {length} and payload {count}", columns, rows)


def run(settings: Settings) -> None:
    name, phi = str(settings.task_options["label"]), fit_phi(settings.task_options["segments"])
    path = settings.job_dir / "constructor" / f"{name}.yaml"
    files.replace(path, _as_yaml(name, phi).encode())
    cle.report(settings, {"aga4": AGA4, name: phi})
    _compare(settings, {"aga4": AGA4, name: phi})
    print(f"To use it: python -m gpusim {shlex.quote(f'constructor={path}')}")
