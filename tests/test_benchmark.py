"""The benchmark runs, and fills its table. No time is judged."""

import subprocess
import sys

import pytest

from gpusim import Counts
from scripts.benchmarks.aff3ct import loses_bler
from scripts.benchmarks.cases import SC
from tests.helpers import ROOT


@pytest.mark.slow
def test_each_case_gets_a_rate_in_both_precisions(tmp_path):
    script = ROOT / "scripts/benchmark.py"
    arguments = "--backends", "native", "--only", "sc", "--seconds", "0.02", "--rounds", "1"
    table = subprocess.check_output([sys.executable, script, *arguments], cwd=tmp_path, text=True)
    rows = [line.strip("| ").split(" | ") for line in table.splitlines() if line.startswith("| sc")]
    assert [name for name, *_ in rows] == [case.name for case in SC]
    assert all(float(rate.replace(",", "")) > 0 for _, real, fixed in rows for rate in (real, fixed))


def test_a_peers_setting_is_left_out_only_for_a_surely_higher_bler():
    usual = Counts(10_000, 100)
    assert loses_bler(Counts(10_000, 200), usual)
    assert not loses_bler(Counts(10_000, 120), usual) and not loses_bler(Counts(10_000, 10), usual)
