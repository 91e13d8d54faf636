"""Real processes, and real signals, under each launcher."""

import contextlib
import os
import signal
import sys
import time

import psutil
import pytest

import gpusim
from tests.helpers import read_csv, start_gpusim

pytestmark = pytest.mark.slow

ENDLESS = (
    "code.length=128",
    "backend=native",
    "stop.frame_errors=null",
    "stop.max_frames=1e12",
    "output_dir=out",
)


def until(condition):
    deadline = time.monotonic() + 180
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


def alive(processes):
    found = []
    for process in processes:
        with contextlib.suppress(psutil.Error):
            found += [process] * (process.status() != psutil.STATUS_ZOMBIE)
    return found


def frames(folder):
    table = folder / "out/results.csv"
    return [int(row["frames"]) for row in read_csv(table)] if table.exists() else []


def counted(folder):
    return sorted(row["frames"] for row in gpusim.load_results(*folder.glob("out/counts/p*.json")).rows)


def own_group():
    os.setsid()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background jobs inherit an ignored one


@pytest.fixture
def sweep(tmp_path):
    started = []

    def start(*arguments, env=None):
        env = {"TMPDIR": str(tmp_path), **(env or {})}
        arguments = *ENDLESS, "plot.formats=[svg]", *arguments
        started.append(start_gpusim(*arguments, cwd=tmp_path, env=env, preexec_fn=own_group))
        return started[-1]

    yield start
    for process in started:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.parametrize(
    ("launcher", "send", "number"),
    [
        ("joblib hydra.launcher.n_jobs=2 ebn0_db=3,4,5", os.killpg, signal.SIGINT),
        ("joblib hydra.launcher.n_jobs=2 ebn0_db=3,4,5", os.kill, signal.SIGTERM),
        ("joblib hydra.launcher.n_jobs=3 ebn0_db=3,4", os.kill, signal.SIGKILL),
        ("submitit_local ebn0_db=3,4", os.killpg, signal.SIGINT),
        ("submitit_local ebn0_db=3,4", os.kill, signal.SIGKILL),
    ],
)
def test_every_job_saves_and_no_process_stays(sweep, tmp_path, launcher, send, number):
    process = sweep(*f"launcher={launcher}".split())
    until(lambda: len(frames(tmp_path)) == 2)
    family, saved = psutil.Process(process.pid).children(recursive=True), frames(tmp_path)
    (tmp_path / "out/bler.svg").touch()  # as if a job had just drawn it
    time.sleep(0.5)
    send(process.pid, number)
    _, errors = process.communicate(timeout=120)
    until(lambda: not alive(family))
    assert all(last > before for last, before in zip(frames(tmp_path), saved, strict=True))
    assert sorted(frames(tmp_path)) == counted(tmp_path)
    assert (tmp_path / "out/bler.svg").stat().st_size and not list(tmp_path.glob("gpusim-*"))
    if number != signal.SIGKILL:
        assert process.returncode == 128 + number and "Traceback" not in errors, errors


@pytest.mark.parametrize(("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGKILL)])
def test_workers_that_are_still_starting_go_too(sweep, send, number):
    process = sweep("launcher=joblib", "hydra.launcher.n_jobs=2", "ebn0_db=3,4")
    children = psutil.Process(process.pid).children
    until(lambda: len(children()) >= 5)  # the guardian, two resource trackers and two workers
    family = children()
    time.sleep(0.1)
    send(process.pid, number)
    _, errors = process.communicate(timeout=120)
    until(lambda: not alive(family))
    assert number == signal.SIGKILL or "Traceback" not in errors, errors


@pytest.fixture
def slurm(tmp_path):
    """submitit's Slurm job, with scripts in the place of sbatch, srun and scontrol."""
    job = "SLURM_JOB_ID=7 SLURM_NTASKS=1 SLURM_JOB_NUM_NODES=1 SLURM_NODEID=0 SLURM_PROCID=0 SLURM_LOCALID=0"
    scripts = {
        "sbatch": f'{job} bash "$1" >{tmp_path}/log 2>&1 &\necho Submitted batch job 7',
        "srun": f'while [ "$1" != {sys.executable} ]; do shift; done\necho $$ >{tmp_path}/pid\nexec "$@"',
        "scontrol": f'echo "$@" >{tmp_path}/asked',
        "sacct": "echo 'JobID|State|NodeList'",
    }
    (tmp_path / "bin").mkdir()
    for name, script in scripts.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    return {"PATH": f"{tmp_path}/bin:{os.environ['PATH']}"}


def test_a_short_job_that_outlives_the_command_is_in_the_table(sweep, slurm, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/bler.svg").touch()  # as if another job had just drawn it
    process = sweep("launcher=slurm", "ebn0_db=[3,4]", "stop.max_seconds=0.2", env=slurm)
    pid = tmp_path / "pid"
    worker = psutil.Process(int(until(lambda: pid.exists() and pid.read_text())))
    process.kill()
    until(lambda: not alive([worker]))
    assert len(counted(tmp_path)) == 2 and sorted(frames(tmp_path)) == counted(tmp_path)


def test_preemption_saves_and_requeues(sweep, slurm, tmp_path):
    sweep("launcher=slurm", "ebn0_db=4", env=slurm)
    until(lambda: frames(tmp_path))
    worker, plot = psutil.Process(int((tmp_path / "pid").read_text())), tmp_path / "out/bler.svg"
    worker.terminate()
    until(plot.exists)
    saved = frames(tmp_path)
    until(lambda: frames(tmp_path) > saved)  # it has gone on
    saved = frames(tmp_path)
    plot.unlink()
    assert not (tmp_path / "asked").exists()
    time.sleep(0.5)
    worker.send_signal(signal.SIGUSR2)
    until(lambda: not alive([worker]))
    assert (tmp_path / "asked").read_text() == "requeue 7\n" and frames(tmp_path) > saved and plot.exists()
