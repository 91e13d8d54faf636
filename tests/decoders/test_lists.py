import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpusim
from gpusim import Decoder
from gpusim.backends.native import NativeBackend
from tests.helpers import CPU_BACKENDS, all_payloads, any_codes, assert_trial_passes, noisy_frames


def assert_equals_oracle(code, llr, decoder):
    native, oracle = (gpusim.decode(code, llr, decoder, backend=backend) for backend in ("native", "numpy"))
    for ours, theirs in zip(native, oracle, strict=True):
        assert np.array_equal(ours, theirs)


@pytest.mark.parametrize("size", [2, 8, 16, 32, 128])
@given(code=any_codes(256, "x^3+x+1", 4))
def test_pruned_min_sum_lists_equal_the_oracle_on_any_frozen_set(size, code):
    assert_equals_oracle(code, noisy_frames(code, 3, 9)[1], Decoder("scl", size))


@pytest.mark.parametrize("size", [4, 32])
@given(stages=st.integers(4, 8), rate=st.floats(0.1, 0.8), ebn0_db=st.floats(0, 5))
def test_pruned_exact_lists_equal_the_oracle(size, stages, rate, ebn0_db):
    code = gpusim.construct(2**stages, int(rate * 2**stages), ebn0_db, crc="x^3+x+1")
    assert_equals_oracle(code, noisy_frames(code, ebn0_db, 9)[1], Decoder("scl", size, "exact"))


@pytest.mark.parametrize(
    ("length", "decoder", "channel", "frames"),
    [
        (2048, Decoder("scl", 8), "rayleigh", 70),
        (1024, Decoder("scl", 4, "exact"), "awgn", 70),
        (128, Decoder("scl", 1024), "awgn", 20),
        pytest.param(512, Decoder("adaptive_scl", 128), "awgn", 70, marks=pytest.mark.slow),
        pytest.param(256, Decoder("adaptive_scl", 4, "exact"), "rayleigh", 150, marks=pytest.mark.slow),
    ],
)
def test_the_whole_chain_equals_the_oracle(length, decoder, channel, frames):
    assert_trial_passes(NativeBackend(2), length, decoder, channel, frames, alone=True)


@pytest.mark.parametrize("backend", CPU_BACKENDS)
@pytest.mark.parametrize("check_node", ["min_sum", "exact"])
def test_a_list_of_one_is_sc(backend, check_node):
    code = gpusim.construct(256, 128, 1)
    llr = noisy_frames(code, 1, 200)[1]
    listed = gpusim.decode(code, llr, Decoder("scl", 1, check_node), backend=backend)
    assert np.array_equal(
        listed.payload, gpusim.decode(code, llr, Decoder("sc", 1, check_node), backend="numpy").payload
    )


@pytest.mark.parametrize("backend", CPU_BACKENDS)
@pytest.mark.parametrize(
    ("length", "info_bits", "crc", "decoder"),
    [
        (2, 2, None, Decoder("scl", 8)),
        (16, 5, None, Decoder("scl", 32, "exact")),
        (128, 7, None, Decoder("scl", 128)),
        (32, 7, "x^3+x+1", Decoder("scl", 1024)),
    ],
)
def test_a_list_of_every_codeword_is_maximum_likelihood(backend, length, info_bits, crc, decoder):
    code = gpusim.construct(length, info_bits, 0, crc=crc)
    llr, payloads = noisy_frames(code, -2, 60)[1], all_payloads(info_bits)
    likeliest = payloads[np.argmin(llr.astype(float) @ gpusim.encode(code, payloads).T, axis=1)]
    assert np.array_equal(gpusim.decode(code, llr, decoder, backend=backend).payload, likeliest)


def test_the_adaptive_decoder_ends_at_the_first_list_that_passes():
    code = gpusim.construct(128, 56, 1, crc="crc8")
    llr = noisy_frames(code, 1, 400)[1]
    sizes = [1, 2, 4, 8, 16]
    fixed = [gpusim.decode(code, llr, Decoder("scl", size), backend="native") for size in sizes]
    passed = np.array([each.crc_ok for each in fixed])
    stage = np.where(passed.any(axis=0), passed.argmax(axis=0), 4)
    adaptive = gpusim.decode(code, llr, Decoder("adaptive_scl", 16), backend="native")
    assert set(stage) == set(range(5))
    assert np.array_equal(adaptive.list_size, np.take(sizes, stage))
    assert np.array_equal(adaptive.crc_ok, passed.any(axis=0))
    assert np.array_equal(adaptive.payload, [fixed[s].payload[frame] for frame, s in enumerate(stage)])


def test_a_list_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr("gpusim.support.machine.memory_budget", lambda: 2**29)
    code = gpusim.construct(2**18, 100, 1)
    for backend in CPU_BACKENDS:
        with pytest.raises(gpusim.InputError, match=r"[MG]iB of memory .* lower decoder\.list_size"):
            gpusim.simulate(code, 1, Decoder("scl", 1024), backend=backend)
