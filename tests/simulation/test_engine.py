import dataclasses
import threading
import types

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gpusim
from gpusim import Counts, Decoder, Stop
from gpusim.backends.native import NativeBackend
from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.decoders.settings import method_of
from gpusim.simulation.engine import PointRun
from gpusim.simulation.frames import WHOLE, Shard, philox_key
from gpusim.simulation.setup import Setup
from gpusim.simulation.stopping import Quota
from tests.helpers import CPU_BACKENDS

CODE = gpusim.construct(128, 56, 2, crc="x^3+x+1")
DECODER = Decoder("adaptive_scl", 4)
SETUP = Setup(CODE, method_of(DECODER), Medium(), Level("ebn0_db", 2))


def timeless(counts):
    return dataclasses.replace(counts, seconds=0)


def run(stop, shard=WHOLE, threads=2, granule=None, start=None):
    workers = [
        types.SimpleNamespace(run=each.run, batch_seconds=each.batch_seconds, granule=granule or each.granule)
        for each in SETUP.workers(NativeBackend(threads))
    ]
    return timeless(PointRun(Quota(stop, shard), SETUP.no_counts, start).run(workers))


def test_a_point_ends_at_the_frame_of_its_last_error():
    payload, llr = SETUP.link.send(range(3000))
    decoded = gpusim.decode(CODE, llr, DECODER, backend="numpy")
    errors = (decoded.payload != payload).sum(axis=1)
    end = np.flatnonzero(errors)[99] + 1
    stages = tuple(int((decoded.list_size[:end] == size).sum()) for size in (1, 2, 4))
    undetected = ((errors > 0) & decoded.crc_ok)[:end].sum()
    assert 0 < undetected < 100
    for backend in CPU_BACKENDS:
        found = gpusim.simulate(CODE, 2, DECODER, stop=Stop(100), backend=backend)
        assert timeless(found) == Counts(end, 100, errors[:end].sum(), undetected, stages)


@given(st.integers(1, 5), st.integers(1, 700), st.integers(1, 60))
def test_counts_do_not_depend_on_threads_batches_or_pauses(threads, granule, pause_at):
    paused = run(Stop(pause_at), threads=threads, granule=granule)
    assert run(Stop(60), threads=threads, granule=granule, start=paused) == run(Stop(60), threads=1)


@given(st.integers(1, 7), st.integers(1, 3000))
def test_shards_add_up_to_the_whole(count, frames):
    stop = Stop(None, frames)
    assert sum((run(stop, Shard(index, count)) for index in range(count)), Counts()) == run(stop)


def test_time_ends_a_point_with_no_other_limit():
    counts = gpusim.simulate(CODE, 20, stop=Stop(None, None, 0.2), backend="native")
    assert counts.seconds >= 0.2 and counts.frames > 0 == counts.frame_errors


def test_seeds_and_points_have_their_own_noise():
    assert (
        len(
            {
                philox_key(seed, Level("ebn0_db", ebn0_db))
                for seed in (0, 1, 2**40)
                for ebn0_db in (0, 0.1, -0.1)
            }
        )
        == 9
    )
    assert philox_key(0, Level("ebn0_db", 0.1 + 0.2)) == philox_key(0, Level("ebn0_db", 0.3))


def test_ctrl_c_keeps_the_counts_and_leaves_no_thread(monkeypatch):
    met = Quota.met

    def interrupt(quota, counts):
        if counts.frames > 5000:
            raise KeyboardInterrupt
        return met(quota, counts)

    with monkeypatch.context() as patch, pytest.raises(gpusim.Interrupted) as caught:
        patch.setattr(Quota, "met", interrupt)
        gpusim.simulate(CODE, 2, DECODER, stop=Stop(10**9), backend="native")
    assert timeless(caught.value.counts) == run(Stop(None, caught.value.counts.frames))
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("gpusim")]


@pytest.mark.parametrize(("backend", "frames"), [("numpy", 200_000), ("native", 10**7)])
@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_uncoded_bpsk_meets_theory(backend, frames, channel):
    # With only the last of two positions unfrozen a bit is sent twice, which on AWGN is uncoded BPSK.
    ebn0 = 10**0.4
    if channel == "awgn":
        code, expected = gpusim.PolarCode([0, 1]), stats.norm.sf(np.sqrt(2 * ebn0))
    else:
        code, expected = gpusim.PolarCode([1, 1]), 1 - (1 - (1 - np.sqrt(ebn0 / (1 + ebn0))) / 2) ** 2
    counts = gpusim.simulate(code, 4, channel=channel, stop=Stop(None, frames), backend=backend)
    assert stats.binomtest(counts.frame_errors, frames, expected).pvalue > 1e-3


@given(st.integers(1, 10**9), st.integers(0, 500))
def test_the_interval_is_clopper_and_pearsons(right, wrong):
    counts = Counts(right + wrong, wrong)
    assert stats.binom.cdf(wrong, counts.frames, counts.bler_high) == pytest.approx(0.025, rel=1e-4)
    assert stats.binom.sf(wrong - 1, counts.frames, counts.bler_low) == pytest.approx(
        0.025 if wrong else 1, rel=1e-4
    )


def test_frames_fail_independently():
    """The intervals assume it. Failures in blocks of any size must vary as a binomial does."""
    setup = dataclasses.replace(SETUP, method=method_of("sc"))
    outcome = setup.workers(NativeBackend(1))[0].run(range(2**20), threading.Event())
    wrong = np.bincount(outcome["slot"], outcome["bit_errors"] > 0, 2**20)
    for size in (2, 16, 256, 8192):
        sums = wrong.reshape(-1, size).sum(axis=1)
        assert sums.var() / (size * wrong.var()) == pytest.approx(1, abs=4 * np.sqrt(2 / sums.size))
