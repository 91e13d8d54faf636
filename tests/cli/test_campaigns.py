import errno
import os
import signal
import time
from pathlib import Path

import pytest

from gpusim.campaigns import curve_run
from tests.helpers import read_csv, run_gpusim, start_gpusim

QUICK = "code.length=128", "backend=native", "plot.formats=[]"
COUNTS = "frames", "frame_errors", "bit_errors"


def counts(folder):
    return [[int(row[name]) for name in COUNTS] for row in read_csv(Path(folder, "results.csv"))]


def test_a_sweep_ends_in_one_table_and_one_plot(cli, tmp_path):
    cli(
        "-m",
        *QUICK,
        "constructor=chung,aga4",
        "ebn0_db=range(0.2,0.35,0.1)",
        "stop.frame_errors=20",
        "output_dir=out",
    )
    rows = read_csv("out/results.csv")
    assert [(row["constructor"], row["ebn0_db"]) for row in rows] == [
        (c, db) for c in ("aga4", "chung") for db in ("0.2", "0.3")
    ]
    cli(*QUICK, "ebn0_db=0.30000000000000004", "stop.frame_errors=20", "output_dir=out", "plot.formats=[svg]")
    assert read_csv("out/results.csv") == rows
    assert (tmp_path / "out/bler.svg").read_text().count("AWGN") == 1


@pytest.mark.slow
def test_a_failing_job_loses_no_other(cli):
    cli(
        "-m",
        *QUICK[1:],
        "code.length=128,16",
        "code.info_bits=8,64",
        "ebn0_db=1",
        "output_dir=out",
        "plot.formats=[svg]",
        code=2,
    )
    assert len(counts("out")) == 3 and "N = 16, K = 8" in Path("out/bler.svg").read_text()


def test_a_bad_combination_of_good_values_is_refused(cli):
    swept = "decoder=sc,adaptive_scl", "code.crc=crc8,none", "decoder.list_size=1"
    assert "needs a CRC" in cli("-m", *QUICK, *swept, "ebn0_db=1", "output_dir=out", code=2).err
    assert len(counts("out")) == 3


@pytest.mark.slow
def test_a_sweep_stops_a_curve_below_the_floor(cli):
    cli("-m", *QUICK, "ebn0_db=2,4,8", "stop.frame_errors=20", "stop.bler_floor=1e-2", "output_dir=out")
    assert [row["ebn0_db"] for row in read_csv("out/results.csv")] == ["2.0", "4.0"]


def test_raising_the_limit_adds_only_new_frames(cli):
    for folder, errors in (("steps", 40), ("steps", 100), ("steps", 10), ("once", 100)):
        cli(*QUICK, "ebn0_db=2", f"stop.frame_errors={errors}", f"output_dir={folder}")
    assert counts("steps") == counts("once")


@pytest.mark.slow
def test_shards_merge_exactly_and_seeds_add_once(cli):
    common = *QUICK, "ebn0_db=2", "stop.frame_errors=null", "stop.max_frames=5000"
    cli(*common, "output_dir=whole")
    cli("-m", *common, "shard.count=3", "shard.index=0,1,2", "output_dir=split")
    cli(*common, "seed=1", "output_dir=other")
    assert counts("split") == counts("whole")
    shown = cli(
        "task=plot", "plot.inputs=[whole,split/results.csv,other,other]", "plot.metric=ber", "output_dir=all"
    )
    assert counts("all") == [[a + b for a, b in zip(*counts("whole"), *counts("other"), strict=True)]]
    assert Path("all/ber.png").is_file() and "0.001" in shown.out


def test_a_changed_code_file_is_another_point(cli, tmp_path):
    for indices in ("3 5 6 7", "4 5 6 7"):
        (tmp_path / "é (1).txt").write_text(indices)
        cli(
            *QUICK,
            "code.length=8",
            "code.rate=1/2",
            "constructor=file",
            "constructor.path=é (1).txt",
            "ebn0_db=2",
            "output_dir=out",
        )
    assert [row["options"] for row in read_csv("out/results.csv")] == ["é (1).txt"] * 2


def test_a_full_disk_leaves_the_earlier_counts(cli, monkeypatch):
    cli(*QUICK, "ebn0_db=2", "stop.frame_errors=40", "output_dir=out")
    before = counts("out")

    def no_space(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", no_space)
        assert "No space left" in cli(*QUICK, "ebn0_db=2", "output_dir=out", code=1).err
    assert counts("out") == before and not list(Path("out").rglob("*.tmp"))


def heed_ctrl_c():
    """A shell's background jobs inherit an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
@pytest.mark.slow
def test_a_signalled_run_resumes_to_the_counts_of_an_unbroken_one(cli, tmp_path, number):
    arguments = *QUICK, "ebn0_db=4", "threads=1", "stop.frame_errors=null"
    process = start_gpusim(
        *arguments, "stop.max_frames=1e12", "output_dir=broken", cwd=tmp_path, preexec_fn=heed_ctrl_c
    )
    try:
        assert any(" left" in line for line in process.stderr)
        while (
            number == signal.SIGKILL
            and process.poll() is None
            and not (tmp_path / "broken/results.csv").exists()
        ):
            time.sleep(curve_run.SAVE_SECONDS / 40)
        process.send_signal(number)
        _, errors = process.communicate(timeout=60)
    finally:
        process.kill()
    assert "Traceback" not in errors and process.returncode in (-signal.SIGKILL, 128 + number)
    total = f"stop.max_frames={counts('broken')[0][0] + 5000}"
    for folder in ("broken", "unbroken"):
        cli(*arguments, "threads=2", total, f"output_dir={folder}")
    assert counts("broken") == counts("unbroken")


@pytest.mark.parametrize("launcher", ["joblib", "submitit_local"])
@pytest.mark.slow
def test_launchers_run_shards_side_by_side(cli, tmp_path, launcher):
    common = *QUICK, "ebn0_db=2", "stop.frame_errors=null", "stop.max_frames=5000"
    cli(*common, "output_dir=whole")
    done = run_gpusim(
        f"launcher={launcher}", *common, "shard.count=2", "shard.index=0,1", "output_dir=split", cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    assert counts("split") == counts("whole")
