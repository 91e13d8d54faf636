import io
import sys

import numpy as np
import pytest

import gpusim
from gpusim.campaigns import curve_run, progress

DESIGN = gpusim.Design(64, 32)
QUICK = {"stop": gpusim.Stop(30), "backend": "native"}


def column(results, name):
    return [row[name] for row in results.rows]


def test_a_curve_is_its_points_and_writes_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    results = gpusim.simulate_curve(DESIGN, np.array([2, 1, 2.0]), seed=3, **QUICK)
    alone = [gpusim.simulate(gpusim.construct(64, 32, db), db, seed=3, **QUICK).frames for db in (1, 2)]
    assert column(results, "frames") == alone and column(results, "ebn0_db") == [1, 2]
    assert column(results, "esn0_db") == pytest.approx([1 - 3.0103, 2 - 3.0103], abs=1e-4)
    assert not list(tmp_path.iterdir()) and capsys.readouterr() == ("", "")


def test_the_floor_ends_a_curve_on_either_kind_of_axis():
    by_snr = gpusim.simulate_curve(DESIGN, [0, 3, 9], bler_floor=0.1, **QUICK)
    erased = gpusim.simulate_curve(
        DESIGN, [0.01, 0.2, 0.5], channel="bec", bler_floor=0.1, stop=QUICK["stop"], backend="numpy"
    )
    assert column(by_snr, "ebn0_db") == [0, 3] and column(erased, "probability") == [0.2, 0.5]


@pytest.mark.slow
def test_ctrl_c_hands_over_the_results_and_a_second_call_goes_on(tmp_path, monkeypatch):
    def interrupt(self, done, words):
        if words.startswith("3 dB") and ": 0 frames" not in words:
            raise KeyboardInterrupt

    options = {"stop": gpusim.Stop(2000), "backend": "native", "threads": 1}
    with monkeypatch.context() as patch, pytest.raises(gpusim.Interrupted) as caught:
        patch.setattr(progress._Log, "seconds", 0)
        patch.setattr(progress._Log, "draw", interrupt)
        gpusim.simulate_curve(DESIGN, [1, 3, 3.5], output_dir=tmp_path, progress=True, **options)
    kept = caught.value.results
    assert column(kept, "frame_errors")[0] == 2000 > column(kept, "frame_errors")[1]
    assert column(kept, "frames")[1] == caught.value.counts.frames
    assert column(gpusim.load_results(tmp_path / "results.csv"), "frames") == column(kept, "frames")
    assert (tmp_path / "bler.png").is_file()
    monkeypatch.setattr(curve_run, "SAVE_SECONDS", 0.01)
    monkeypatch.setattr("gpusim.campaigns.publishing.plot_rates", lambda *_: None)
    resumed, unbroken = (
        gpusim.simulate_curve(DESIGN, [1, 3], output_dir=d, **options) for d in (tmp_path, None)
    )
    assert column(resumed, "bit_errors") == column(unbroken, "bit_errors")


@pytest.mark.parametrize("wanted", [None, False])
def test_a_terminal_gets_a_bar_unless_it_is_unwanted(monkeypatch, wanted):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(progress._Terminal, "seconds", 0)
    gpusim.simulate_curve(DESIGN, 1, progress=wanted, **QUICK)
    assert ("━" in terminal.getvalue() and "1 dB: " in terminal.getvalue()) == (wanted is None)
    assert sys.stderr is terminal


def test_a_code_for_another_channel_runs_on_awgn_with_a_warning(caplog):
    design, options = gpusim.Design(64, 32, channel="rayleigh"), {"stop": gpusim.Stop(20), "backend": "numpy"}
    on_awgn, faded = (gpusim.simulate(design.code(2), 2, channel=c, **options) for c in ("awgn", "rayleigh"))
    assert column(gpusim.simulate_curve(design, 2, **options), "frames") == [faded.frames] != [on_awgn.frames]
    assert gpusim.simulate(design, 2, **options).frames == faded.frames and not caplog.records
    assert (
        gpusim.simulate(gpusim.construct(64, 32, 2, channel="rayleigh"), 2, **options).frames
        == on_awgn.frames
    )
    assert "designed for channel=rayleigh" in caplog.text


def test_a_new_shard_count_says_that_it_starts_again(tmp_path, caplog, no_plots):
    for shard, seed in (((0, 2), 0), ((1, 2), 0), ((0, 3), 1)):
        gpusim.simulate_curve(DESIGN, 1, shard=shard, seed=seed, output_dir=tmp_path, **QUICK)
    assert not caplog.records
    gpusim.simulate_curve(DESIGN, 1, shard=(0, 3), output_dir=tmp_path, **QUICK)
    assert "shard.count=3 starts from frame 0" in caplog.text


def test_a_list_size_for_sc_and_a_sum_of_the_same_frames_warn(caplog):
    first, again, other = (gpusim.simulate(DESIGN, 1, gpusim.Decoder(), seed=s, **QUICK) for s in (0, 0, 1))
    assert (first + other).frame_errors == 60 and not caplog.records
    assert (first + again).frame_errors == 60 and "same frames" in caplog.text
    assert gpusim.Decoder(list_size=8) == gpusim.Decoder() and "has no list" in caplog.text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"code": "polar"}, "must be a Design"),
        ({"points": []}, "names no point"),
        ({"points": "1,2"}, "names no point"),
        ({"points": range(10**12)}, "at most 10000"),
        ({"points": 1, "esn0_db": 1}, "given twice"),
        ({"probability": "auto"}, "not probability"),
        ({"shard": 3}, "index, count"),
        ({"shard": (2, 2)}, "shard.index=2"),
        ({"bler_floor": 0}, "above 0"),
        ({"stop": 100}, "must be a Stop"),
        ({"output_dir": __file__}, "is a file"),
        ({"coherence": 4}, "belongs to channel=rayleigh"),
        ({"decoder": "adaptive_scl"}, "needs a CRC"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(tmp_path, arguments, message):
    with pytest.raises(gpusim.InputError, match=message):
        gpusim.simulate_curve(**{"code": DESIGN, "output_dir": tmp_path / "out", **arguments})
    assert not list(tmp_path.iterdir())
