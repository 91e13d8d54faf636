import itertools
import shlex
from pathlib import Path

import numpy as np
import pytest

import gpusim
from gpusim.simulation.rare.setup import RareSetup
from tests.helpers import read_csv

CODE = (
    "code.length=128",
    "code.rate=1/2",
    "constructor.design_ebn0_db=3.5",
    "backend=native",
    "plot.formats=[]",
)
RARE = *CODE, "estimator=rare"


def column(folder, name):
    return [row[name] for row in gpusim.load_results(folder).rows]


def test_a_curve_starts_plain_and_goes_on_to_its_floor(cli):
    cli(*RARE, "stop.frame_errors=60", "plot.formats=[svg]", "plot.bounds=[ml]", "output_dir=out")
    blers, estimators = column("out", "bler"), column("out", "estimator")
    assert [name for name, _ in itertools.groupby(estimators)] == ["plain", "rare"]
    assert blers == sorted(blers, reverse=True) and blers[-1] < 1e-12 < blers[-2] and len(blers) < 20
    assert not any(column("out", "flag")) and column("out", "ml_floor")[-1] == pytest.approx(
        blers[-1], rel=0.25, abs=0
    )
    assert "rare" in Path("out/bler.svg").read_text()


@pytest.mark.slow
def test_weighted_counts_shard_and_resume_and_stay_apart_from_plain_ones(cli):
    common = *RARE, "ebn0_db=6", "stop.frame_errors=null", "stop.relative_error=null"
    cli(*common, "stop.max_frames=9000", "output_dir=whole")
    cli("-m", *common, "stop.max_frames=9000", "shard.count=2", "shard.index=0,1", "output_dir=split")
    for frames in (2500, 9000):
        cli(*common, f"stop.max_frames={frames}", "output_dir=resumed")
    for name in ("frames", "frame_errors", "bler", "ber", "effective_errors", "largest_share"):
        assert (
            column("split", name) == pytest.approx(column("whole", name), 1e-9, 0) == column("resumed", name)
        )
    cli(*CODE, "ebn0_db=6", "stop.max_frames=777", "output_dir=whole")
    assert sorted(zip(column("whole", "estimator"), column("whole", "frames"), strict=True)) == [
        ("plain", 777),
        ("rare", 9000),
    ]


def test_too_few_frames_are_flagged_and_get_no_narrow_interval(cli):
    shown = cli(*RARE, "ebn0_db=8", "stop.max_frames=200", "output_dir=out")
    (row,) = gpusim.load_results("out").rows
    assert (
        row["flag"] == "unsound"
        and "too few effective errors" in shown.out
        and row["bler_high"] > 99 * row["bler_low"]
    )


def test_a_mixture_that_misses_the_worst_index_falls_below_the_lower_bound(cli, monkeypatch):
    workers = RareSetup.workers

    def blinded(setup, backend):
        errors = setup._first_errors
        vars(setup)["_first_errors"] = np.where(errors > 1e-3 * errors.max(), 0, errors)
        return workers(setup, backend)

    monkeypatch.setattr(RareSetup, "workers", blinded)
    cli(*RARE, "ebn0_db=9", "stop.max_frames=20000", "output_dir=out")
    (row,) = gpusim.load_results("out").rows
    assert row["flag"] == "below_bound" and row["bler"] < row["lower_bound"] < row["bler_high"]


@pytest.mark.slow
@pytest.mark.parametrize("number", range(9))
def test_the_outside_rates_are_met(cli, reference_data, number):
    row = read_csv(reference_data / "rare_rates.csv")[number]
    cli(
        *shlex.split(row["settings"]), "estimator=rare", "plot.formats=[]", "backend=native", "output_dir=out"
    )
    (found,) = gpusim.load_results("out").rows
    print(found["bler"], row["bler"], found["frames"], found["seconds"])
    assert not found["flag"] and found["bler"] == pytest.approx(
        float(row["bler"]), rel=0.2 + float(row["tolerance"]), abs=0
    )


def test_one_point_from_python_warns_if_it_is_unsound(caplog):
    code = gpusim.construct(128, 64, 4)
    assert gpusim.simulate(code, 7, estimator="rare").weights.sound and "unsound" not in caplog.text
    gpusim.simulate(code, 7, estimator="rare", stop=gpusim.Stop(max_frames=100))
    assert "unsound" in caplog.text


@pytest.mark.slow
def test_a_list_on_a_long_code_in_its_waterfall_is_flagged_and_its_interval_holds_the_count(cli):
    """Unflagged, this point would be a quarter to a half too low, and look sure."""
    point = "code.length=4096", "decoder=adaptive_scl", "decoder.list_size=8", "ebn0_db=1.3", "output_dir=out"
    cli(*point, "stop.frame_errors=100")
    assert "may be far too low" in cli(*point, "estimator=rare").out
    plain, rare = sorted(gpusim.load_results("out").rows, key=lambda row: row["estimator"])
    assert rare["flag"] == "beyond_reach"
    assert rare["bler_low"] < plain["bler_low"] and plain["bler_high"] < rare["bler_high"]
