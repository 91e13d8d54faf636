import _thread
import itertools
import sys
import threading

import numpy as np
import pytest
from scipy import stats

import gpusim
from gpusim.simulation import workers
from tests import users_functions
from tests.helpers import CPU_BACKENDS

CODE = gpusim.construct(64, 32, 2)
STOP = gpusim.Stop(40)


def totals(counts):
    return counts.frames, counts.frame_errors, counts.bit_errors


def row_totals(results):
    return [(row["frames"], row["frame_errors"], row["bit_errors"]) for row in results.rows]


def borrowed(code, llr):
    return gpusim.decode(code, llr, backend="numpy")


@pytest.mark.parametrize("backend", CPU_BACKENDS)
def test_a_users_sc_counts_what_ours_does(backend):
    ours, theirs = (
        gpusim.simulate(CODE, 2, d, stop=STOP, backend=backend) for d in ("sc", users_functions.sc)
    )
    assert totals(ours) == totals(theirs) and ours.frame_errors == 40


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "settings"),
    [
        (gpusim.NRCode("downlink", 40, 216, 0x4601), {"ebn0_db": 4}),
        (gpusim.NRCode("uplink", 361, 1089), {"ebn0_db": 4, "modulation": "qam16"}),
        (
            gpusim.construct(100, 40, 5, crc="crc8"),
            {"ebn0_db": 9, "modulation": "qam16", "channel": "rayleigh"},
        ),
    ],
)
def test_a_users_decoder_meets_our_frames_with_5g_and_qam(code, settings):
    options = {**settings, "stop": gpusim.Stop(20, 3000), "backend": "native"}
    ours, theirs = (gpusim.simulate(code, decoder=decoder, **options) for decoder in ("sc", borrowed))
    assert totals(ours) == totals(theirs) and ours.undetected_errors == theirs.undetected_errors
    assert 0 < ours.bler < 0.7
    failed = gpusim.failed_frames(code, **options)
    payload, llr = gpusim.draw_frames(code, frames=range(ours.frames), backend="native", **settings)
    assert np.array_equal(np.flatnonzero((borrowed(code, llr).payload != payload).any(axis=1)), failed)


@pytest.mark.parametrize(
    "code",
    [
        CODE,
        pytest.param(gpusim.NRCode("uplink", 361, 1089), marks=pytest.mark.slow),
        pytest.param(gpusim.NRCode("downlink", 8, 108, 7), marks=pytest.mark.slow),
    ],
)
def test_a_users_channel_counts_alike_on_any_threads_back_end_and_decoder(code):
    ways = [("native", 1, "sc"), ("native", 3, "sc"), ("numpy", 1, "sc"), ("native", 2, borrowed)]
    found = {
        totals(gpusim.simulate(code, 2, d, channel=users_functions.awgn, stop=STOP, backend=b, threads=t))
        for b, t, d in ways
    }
    assert len(found) == 1 and found.pop()[0] > 40


@pytest.mark.parametrize("own", [{"channel": users_functions.awgn}, {"decoder": users_functions.sc}])
def test_shards_and_resumed_runs_count_the_same_frames(own, tmp_path, no_plots):
    def run(frames, **more):
        return gpusim.simulate_curve(CODE, 2, stop=gpusim.Stop(None, frames), backend="native", **own, **more)

    shards = run(2500, shard=(0, 3)) + run(2500, shard=(1, 3)) + run(2500, shard=(2, 3))
    run(1111, output_dir=tmp_path)
    assert row_totals(shards) == row_totals(run(2500, output_dir=tmp_path)) == row_totals(run(2500))


@pytest.mark.slow
def test_a_users_channel_meets_the_closed_form():
    """Eight repetitions err at Q(sqrt(2 Eb/N0)); 0.1 dB would move that by ten standard errors."""
    code = gpusim.PolarCode(np.arange(8) == 7)
    counts = gpusim.simulate(code, 0, channel=users_functions.awgn, stop=gpusim.Stop(1e5), backend="native")
    assert counts.bler == pytest.approx(stats.norm.sf(2**0.5), rel=0.01)


def test_infinite_llrs_from_a_channel_are_certain():
    def certain(codewords, ebn0_db, rate, rng):
        return np.where(codewords, -np.inf, np.inf)

    for backend in CPU_BACKENDS:
        assert not gpusim.simulate(CODE, 0, channel=certain, stop=gpusim.Stop(1, 200), backend=backend).bler


def after_some_calls(function, spoil):
    calls = itertools.count()

    def mine(*arguments):
        return spoil(function(*arguments)) if next(calls) >= 3 else function(*arguments)

    return mine


@pytest.mark.parametrize(
    ("part", "spoil", "message"),
    [
        ("decoder", lambda bits: bits[:, 1:], r"gave the shape \(\d+, 31\)"),
        ("decoder", lambda bits: bits * np.nan, "gave NaN"),
        ("decoder", lambda bits: bits + 2, "only 0 and 1"),
        ("decoder", lambda bits: None, "gave a NoneType"),
        ("decoder", lambda bits: (bits, [True] * 999), "CRC verdicts"),
        ("decoder", lambda bits: {}["x"], r"raised KeyError at line \d+ of test_users_functions.py"),
        ("channel", lambda llr: llr.T, "gave the shape"),
        ("channel", lambda llr: llr * np.nan, "gave NaN"),
        ("channel", lambda llr: llr < 0, "has no sign"),
        ("channel", lambda llr: llr * 1j, "real numbers"),
        ("channel", lambda llr: 1 // 0, "raised ZeroDivisionError"),
    ],
)
def test_a_faulty_function_is_named_and_the_counts_are_kept(part, spoil, message, tmp_path, no_plots):
    sound = users_functions.sc if part == "decoder" else users_functions.awgn
    options = {"stop": gpusim.Stop(None, 1e6), "backend": "native", "threads": 1}
    with pytest.raises(gpusim.InputError, match=f"{part}.function=mine .*{message}") as caught:
        gpusim.simulate_curve(
            CODE, 0, **{part: after_some_calls(sound, spoil)}, output_dir=tmp_path, **options
        )
    counts = caught.value.counts
    assert row_totals(caught.value.results) == row_totals(gpusim.load_results(tmp_path)) == [totals(counts)]
    options["stop"] = gpusim.Stop(None, counts.frames)
    assert totals(gpusim.simulate(CODE, 0, **{part: sound}, **options)) == totals(counts)


def test_an_edited_function_is_another_curve(tmp_path, no_plots):
    def scaled(factor):
        return lambda *arguments: factor * users_functions.awgn(*arguments)

    for factor in (1, -1, 1):
        gpusim.simulate_curve(
            CODE, 2, channel=scaled(factor), stop=STOP, output_dir=tmp_path, backend="native"
        )
    rows = gpusim.load_results(tmp_path).rows
    assert len(rows) == len({row["point_id"] for row in rows}) == 2
    assert sorted(row["bler"] == 1 for row in rows) == [False, True]


@pytest.mark.parametrize("backend", CPU_BACKENDS)
def test_a_slow_decoder_gets_few_frames_at_a_time(backend, monkeypatch):
    """On a clock by which each frame takes a second."""
    sizes = []

    def slow(code, llr):
        sizes.append(len(llr))
        return users_functions.sc(code, llr)

    monkeypatch.setattr(workers.time, "perf_counter", lambda: float(sum(sizes)))
    counts = gpusim.simulate(CODE, 2, slow, stop=gpusim.Stop(None, None, 40), backend=backend)
    assert max(sizes) <= 4 and 0 < counts.frames < 100


def test_a_decoder_with_a_slow_start_gets_many(monkeypatch):
    """On a clock by which each call takes two seconds."""
    sizes = []

    def slow(code, llr):
        sizes.append(len(llr))
        return users_functions.sc(code, llr)

    monkeypatch.setattr(workers.time, "perf_counter", lambda: 2.0 * len(sizes))
    gpusim.simulate(CODE, 2, slow, stop=gpusim.Stop(None, 3000), backend="native")
    assert max(sizes) > 100


@pytest.mark.parametrize("part", ["decoder", "channel"])
def test_after_ctrl_c_a_function_is_not_called_again(part, monkeypatch, ctrl_c):
    sound, calls = users_functions.sc if part == "decoder" else users_functions.awgn, []
    events, event = [], threading.Event
    monkeypatch.setattr(threading, "Event", lambda: events.append(event()) or events[-1])

    def mine(*arguments):
        calls.append(1)
        if len(calls) == 30:
            _thread.interrupt_main()
            assert events[0].wait(60)  # the run's, which says that it is cancelled
        return sound(*arguments)

    with pytest.raises(gpusim.Interrupted) as caught:
        gpusim.simulate(CODE, 2, **{part: mine}, stop=gpusim.Stop(None, 1e12), backend="native", threads=4)
    assert len(calls) == 30 and caught.value.counts.frames < 1e9


@pytest.mark.slow
@pytest.mark.parametrize("accepts_cupy", [False, True])
def test_on_a_gpu_only_a_function_that_asks_gets_cupy_arrays(emulate, accepts_cupy):
    emulate()
    kinds, cupy = set(), sys.modules["cupy"]

    def on_either(function, place):
        def mine(*arguments):
            array = arguments[place]
            kinds.add(type(array).__module__)
            host = array.get() if accepts_cupy else array
            found = function(*arguments[:place], host, *arguments[place + 1 :])
            return cupy.asarray(found) if accepts_cupy else found

        mine.accepts_cupy = accepts_cupy
        return mine

    for part, function, place in (("decoder", users_functions.sc, 1), ("channel", users_functions.awgn, 0)):
        stop = gpusim.Stop(None, 100)
        on_gpu = gpusim.simulate(CODE, 1, **{part: on_either(function, place)}, stop=stop, backend="cupy")
        assert totals(on_gpu) == totals(
            gpusim.simulate(CODE, 1, **{part: function}, stop=stop, backend="native")
        )
        assert on_gpu.frame_errors
    assert kinds == {"cupy" if accepts_cupy else "numpy"}


@pytest.mark.parametrize("backend", CPU_BACKENDS)
@pytest.mark.parametrize("channel", ["awgn", users_functions.awgn])
def test_the_failed_frames_come_back_and_fail_again(backend, channel):
    options = {"channel": channel, "seed": 5, "backend": backend}
    counts = gpusim.simulate(CODE, 2, stop=STOP, **options)
    failed = gpusim.failed_frames(CODE, 2, stop=STOP, **options)
    payload, llr = gpusim.draw_frames(CODE, 2, range(counts.frames), **options)
    wrong = users_functions.sc(CODE, llr) != payload
    assert np.array_equal(np.flatnonzero(wrong.any(axis=1)), failed) and wrong.sum() == counts.bit_errors
    some = [*failed[::-1], 0, 0, 1]
    again = gpusim.draw_frames(CODE, 2, some, **options)
    assert np.array_equal(again.llr, llr[some]) and np.array_equal(again.payload, payload[some])


@pytest.mark.parametrize(
    ("frames", "message"), [([-1], "too small"), (0.5, "whole"), (range(10**15), "at most")]
)
def test_bad_indices_are_refused(frames, message):
    with pytest.raises(gpusim.InputError, match=message):
        gpusim.draw_frames(CODE, 2, frames)
