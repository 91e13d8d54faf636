import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpusim
from gpusim import Decoder
from gpusim.backends.cuda import CupyBackend
from gpusim.backends.native import NativeBackend
from gpusim.kernels.compiler import FLAGS, Compiler, system_compiler
from tests.decoders.test_lists import assert_equals_oracle
from tests.helpers import CPU_BACKENDS, all_payloads, any_codes, assert_trial_passes, noisy_frames
from tests.kernels.test_targets import PORTABLE

slow = pytest.mark.slow
WIDE = {"channel_bits": 8, "fraction_bits": 3, "internal_bits": 16}
NARROW = {"channel_bits": 4, "fraction_bits": 1, "internal_bits": 5}
COARSEST = {"channel_bits": 2, "fraction_bits": 0, "internal_bits": 2}
FULL = {"channel_bits": 16, "fraction_bits": 13, "internal_bits": 16}


@pytest.mark.parametrize(
    "decoder",
    [
        Decoder("scl", 2, **COARSEST),
        Decoder("scl", 8, **WIDE),
        Decoder("scl", 32, **FULL),
        pytest.param(Decoder("scl", 128, **COARSEST), marks=slow),
        pytest.param(Decoder("adaptive_scl", 8, **NARROW), marks=slow),
    ],
    ids=repr,
)
@given(code=any_codes(512, "x^3+x+1", 4), ebn0_db=st.floats(-3, 12))
def test_lists_equal_the_oracle_through_ties_and_saturation(decoder, code, ebn0_db):
    assert_equals_oracle(code, noisy_frames(code, ebn0_db, 5)[1], decoder)


@pytest.mark.parametrize("decoder", [Decoder("scl", 2, **COARSEST), Decoder("scl", 32, **FULL)], ids=repr)
@given(st.integers(0, 2**32), st.floats(0.02, 0.3))
def test_metrics_saturate_on_words_far_from_the_code(decoder, seed, rate):
    random = np.random.default_rng(seed)
    code = gpusim.PolarCode((random.random(256) < rate) | (np.arange(256) < 6))
    assert_equals_oracle(code, random.choice([-9.0, 9.0], (5, 256)), decoder)


@pytest.mark.parametrize("backend", CPU_BACKENDS)
@given(length=st.sampled_from([8, 32, 256]), seed=st.integers(0, 99))
def test_a_list_of_every_codeword_finds_a_likeliest_one(backend, length, seed):
    random = np.random.default_rng(seed)
    code = gpusim.PolarCode(
        np.isin(np.arange(length), length - 1 - random.choice(8, 3, replace=False) * (length // 8))
    )
    steps = random.integers(-3, 4, (9, length))
    found = gpusim.decode(code, steps / 8, Decoder("scl", 8, **WIDE), backend=backend).payload
    least = (steps @ gpusim.encode(code, all_payloads(3)).T).min(axis=1)
    assert np.array_equal((steps * gpusim.encode(code, found)).sum(axis=1), least)


@pytest.mark.parametrize("backend", CPU_BACKENDS)
def test_ties_break_as_stated(backend):
    """One parity check on 4 positions. The hard decisions 0 0 1 0 are odd, and 1 and 3 are the weakest alike."""
    code = gpusim.PolarCode([0, 1, 1, 1])
    found = gpusim.decode(code, [[2, 1, -2, 1], [0, 0, 0, 0]], Decoder("scl", 8, **WIDE), backend=backend)
    assert gpusim.encode(code, found.payload).tolist() == [[0, 1, 1, 0], [0, 0, 0, 0]]


def test_fine_steps_decide_as_float32_does():
    """Against the oracle that forks at every leaf, on LLRs that both hold exactly."""
    code = gpusim.construct(128, 56, 1, crc="crc8")
    sent, llr = noisy_frames(code, 1, 200)
    llr = np.round(llr * 2**9) / 2**13
    fixed = gpusim.decode(code, llr, Decoder("scl", 32, **FULL), backend="native").payload
    floating = gpusim.decode(code, llr, Decoder("scl", 32), backend="numpy").payload
    assert (fixed != floating).any(axis=1).sum() <= 1 and (floating != sent).any(axis=1).sum() > 10


def test_the_whole_chain_equals_the_oracle():
    assert_trial_passes(NativeBackend(1), 4096, Decoder("scl", 8, **WIDE), "rayleigh", 20, alone=True)


@pytest.mark.parametrize(
    ("length", "decoder", "frames"),
    [
        pytest.param(512, Decoder("scl", 8, **WIDE), 19, marks=slow),
        pytest.param(64, Decoder("scl", 32, **NARROW), 19, marks=slow),
        pytest.param(256, Decoder("scl", 64, **COARSEST), 5, marks=slow),
    ],
)
def test_under_the_cuda_emulator(emulate, length, decoder, frames):
    emulate(multiprocessors=2)
    assert_trial_passes(CupyBackend(trusted=True), length, decoder, "awgn", frames, alone=True)


@slow
def test_eight_three_and_sixteen_bits_cost_under_a_fiftieth_of_a_decibel():
    """On the same frames. Float32's errors grow by a factor of 1.55 in 0.1 dB here, so by 1.09 in 0.02 dB."""
    code, stop = gpusim.construct(1024, 512, 1.5, crc="crc16"), gpusim.Stop(None, 40_000)
    floating, fixed = (
        gpusim.simulate(code, 1.5, Decoder("scl", 8, **widths), stop=stop, backend="native").frame_errors
        for widths in ({}, WIDE)
    )
    assert 0.97 * floating < fixed < 1.05 * floating


@slow
@pytest.mark.parametrize("size", [2, 32])
def test_four_portable_lanes_decide_alike(size):
    compiler = system_compiler()
    if "zig" in compiler.version:
        pytest.skip("needs a system compiler")
    backend = NativeBackend(1, Compiler((compiler.command[0], *FLAGS, PORTABLE), compiler.target))
    assert backend.lanes == 4
    assert_trial_passes(backend, 256, Decoder("scl", size, **NARROW), "awgn", 50, alone=True)
