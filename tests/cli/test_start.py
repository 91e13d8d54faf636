import os
import signal
import subprocess
import sys
import tomllib

import pytest
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins

import gpusim
from gpusim.cli.tasks import simulate
from tests.helpers import ENVIRONMENT, ROOT, read_csv

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def run_script(folder, before, *arguments):
    """Runs what pip installs as the `gpusim` command, from a folder of its own."""
    module, function = PROJECT["scripts"]["gpusim"].split(":")
    (folder / "bin").mkdir()
    script = folder / "bin/gpusim"
    script.write_text(f"import sys\n{before}\nfrom {module} import {function}\nsys.exit({function}())")
    command = [sys.executable, script, *arguments]
    return subprocess.run(command, cwd=folder, env=os.environ | ENVIRONMENT, capture_output=True, text=True)


def test_every_public_name_is_found():
    assert sorted(gpusim._MODULES) == sorted(gpusim.__all__)
    assert all(getattr(gpusim, name).__name__ == name for name in gpusim.__all__)
    assert not hasattr(gpusim, "simulat")


def test_the_version_needs_no_library(tmp_path):
    done = run_script(tmp_path, "sys.modules.update(numpy=None, hydra=None, rich=None)", "--version")
    assert (done.stdout, done.stderr) == (f"gpusim {PROJECT['version']}\n", "")


def test_the_console_script_finds_modules_in_the_current_folder(tmp_path):
    (tmp_path / "mine.py").write_text("import numpy\ndef phi(mean): return numpy.exp(-mean / 4)")
    arguments = "task=construct", "constructor=python", "constructor.phi=mine.phi", "code.length=16"
    done = run_script(tmp_path, "", *arguments, "ebn0_db=1", "output_dir=out")
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    assert len(read_csv(tmp_path / "out/reliability.csv")) == 16


@pytest.mark.parametrize(
    ("module", "number"),
    [("gpusim.cli.signals", signal.SIGINT), ("omegaconf", signal.SIGTERM), ("numpy", signal.SIGINT)],
)
@pytest.mark.slow
def test_a_signal_during_the_imports_gets_one_line(tmp_path, module, number):
    hook = (
        "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "class Finder:\n    def find_spec(name, *_):\n"
        f"        if name == {module!r}: signal.raise_signal({int(number)})\n"
        "sys.meta_path.insert(0, Finder)"
    )
    done = run_script(tmp_path, hook)
    assert (done.returncode, done.stderr) == (128 + number, "warning: Interrupted.\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-m ebn0_db=range(0,3,0)", "step that is not 0"),
        ("-m ebn0_db=range(0,inf,0.5)", "never ends"),
        ("-m ebn0_db=range(3,0)", "names no value"),
        ("-m ebn0_db=range(0,3,1e-9)", "3e+09 jobs"),
        ("-m seed=shuffle(range(1000000000000))", "1e+12 jobs"),
        ("-m seed=range(200) ebn0_db=range(0,2,0.01)", "40000 jobs"),
        ("ebn0_db=range(0,3,0)", "add -m"),
        ("experiment=none.yaml", "none.yaml does not exist"),
        ("--resolve", "only with --cfg"),
        ("--config-name none", "no YAML file"),
    ],
)
def test_bad_arguments_get_one_line(cli, tmp_path, arguments, message):
    err = cli(*arguments.split(), code=2).err
    assert message in err and err.count("\n") == 1 and not list(tmp_path.iterdir())


@pytest.mark.parametrize(("launcher", "extra"), [("joblib", "joblib"), ("slurm", "slurm")])
def test_a_launcher_names_its_missing_extra(cli, monkeypatch, launcher, extra):
    Plugins.instance()
    known = ConfigStore.instance().repo["hydra"]
    monkeypatch.setitem(known, "launcher", {"basic.yaml": known["launcher"]["basic.yaml"]})
    err = cli(f"launcher={launcher}", "ebn0_db=4", "shard.count=8", "shard.index=range(8)", code=2).err
    assert f"needs the extra `{extra}`" in err


@pytest.mark.slow
def test_flags_stand_anywhere(cli, monkeypatch, capsys):
    ran = []
    monkeypatch.setattr(simulate, "run", ran.append)
    cli("threads=1", "-m", "code.length=64,128", "backend=numpy")
    assert len(ran) == 2
    with pytest.raises(SystemExit):
        cli("launcher=joblib", "--help", "seed=5")
    assert "seed: 5" in capsys.readouterr().out
    assert "seed: 6" in cli("threads=1", "-c", "job", "seed=6").out


@pytest.mark.slow
@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_the_first_frame_waits_for_no_slow_library(tmp_path, channel):
    hook = (
        "import os\nfrom gpusim.simulation.engine import PointRun\n"
        "PointRun.run = lambda *_: (print(*sys.modules, flush=True), os._exit(0))"
    )
    loaded = set(run_script(tmp_path, hook, "backend=native", f"channel={channel}").stdout.split())
    assert "gpusim.decoders.sc.compiled" in loaded
    assert not loaded & {"scipy.special", "scipy.optimize", "matplotlib", "filelock", "rich"}
