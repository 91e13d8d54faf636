import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from gpusim.backends.device import frame_arguments
from gpusim.cli.main import CONF
from gpusim.cli.tasks import required_snr, simulate
from gpusim.codes.polar import launches
from gpusim.simulation import trials
from tests.helpers import ROOT, read_csv, run_gpusim


def test_tal_vardy_gives_both_bounds_and_what_they_leave_open(cli):
    shown = cli(
        "task=construct",
        "constructor=tal_vardy",
        "constructor.mu=8",
        "code.length=256",
        "ebn0_db=1",
        "output_dir=out",
    )
    assert all(
        float(row["log10_pe_lower"]) <= float(row["log10_pe"]) for row in read_csv("out/reliability.csv")
    )
    assert "of 256 indices undecided" in shown.out


def test_polarization_sets(cli):
    shown = cli(
        "task=polarization_sets",
        "constructor=chung",
        "task.levels=[10]",
        "plot.formats=[png]",
        "output_dir=out",
    )
    (row,) = read_csv("out/polarization_sets.csv")
    assert (row["prs"], row["exact_ga_prs"]) == ("0", "342")
    assert (
        "(0.0147698, 0.0293896]" in shown.out
        and "Rule 1 FAILS" in shown.out
        and Path("out/phi.png").is_file()
    )


def test_a_users_python_function_serves_the_tasks(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (tmp_path / "my_phi.py").write_text("import math\ndef phi(t):\n    return math.exp(-0.4 * t)\n")
    cli(
        "task=cle",
        "constructor=python",
        "constructor.phi=my_phi.phi",
        "task.compare=[aga4]",
        "plot.formats=[png]",
        "output_dir=out",
    )
    assert {row["scheme"] for row in read_csv("out/cle.csv")} == {"aga4", "python"}
    assert "Cannot load" in cli("constructor=python", "constructor.phi=my_phi.psi", code=2).err
    assert "approximation of phi" in cli("task=cle", "constructor=bec", code=2).err


@pytest.mark.slow
def test_a_fit_is_a_constructor_at_once(cli):
    cli("task=fit", "task.segments=3", "task.compare_length=1024", "plot.formats=[]", "output_dir=fit")
    cli(
        "-m",
        "constructor=fit/constructor/fitted.yaml,segments",
        "ebn0_db=1",
        "backend=native",
        "plot.formats=[]",
        "output_dir=out",
    )
    assert [row["constructor"] for row in read_csv("out/results.csv")] == ["fitted", "segments"]


def test_the_turbo_code_takes_the_nearest_block_size_and_says_so(cli):
    shown = cli(
        "code=turbo",
        "code.length=128",
        "stop.frame_errors=20",
        "stop.bler_floor=1e-2",
        "backend=native",
        "plot.formats=[]",
        "output_dir=out",
    )
    rows = read_csv("out/results.csv")
    assert "K = 40" in shown.err and (rows[0]["length"], rows[0]["decoder"]) == ("132", "log_map")
    assert float(rows[0]["bler"]) > 0.05 > 0.01 > float(rows[-1]["bler"])


@pytest.mark.parametrize("name", sorted(path.stem for path in CONF.glob("experiment/*.yaml")))
@pytest.mark.slow
def test_every_preset_passes_its_checks(cli, monkeypatch, name):
    lengths = []
    monkeypatch.setattr(simulate, "run", lambda settings: lengths.append(settings.curve.length))
    monkeypatch.setattr(
        required_snr, "run", lambda settings: lengths.append(settings.task_options["lengths"][0])
    )
    cli(f"experiment={name}", "backend=native", "constructor=aga4")
    assert len(set(lengths)) == 1 and lengths[0] != 1024  # the preset's own


@pytest.mark.slow
def test_the_selftest_reports_each_back_end_and_fails_on_a_wrong_one(cli, emulate, monkeypatch):
    emulate()
    first = list(trials.all_trials())[:2]
    monkeypatch.setattr(trials, "all_trials", lambda: first)
    report = cli("task=selftest", "output_dir=out").out
    assert (
        report.count("  ok ") == 5
        and "cupy: SIMT emulator (GPU 0)" in report
        and "All checks passed" in report
    )
    monkeypatch.setattr(launches, "frame_arguments", lambda key, frames: frame_arguments(key, range(9)))
    assert "checks failed" in cli("task=selftest", "output_dir=out", code=1).err
    assert Path("out/selftest.txt").read_text().count("  FAIL") == 2


def test_the_wheel_runs_from_any_folder(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    arguments = "ebn0_db=1", "backend=native", "plot.formats=[]", "output_dir=out"
    done = run_gpusim(*arguments, cwd=tmp_path, env={"PYTHONPATH": str(tmp_path / "site")})
    assert done.returncode == 0, done.stderr
    assert read_csv(tmp_path / "out/results.csv")[0]["frame_errors"] == "300"
