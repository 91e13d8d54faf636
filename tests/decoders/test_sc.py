import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpusim
from gpusim.backends.native import NativeBackend
from gpusim.decoders.sc.part import Sc
from scripts.gpu_traffic import counted_bytes
from tests import real_cupy
from tests.helpers import CPU_BACKENDS, all_payloads, any_codes, assert_trial_passes, leads, noisy_frames

CHECK_NODES = ["min_sum", "exact"]


@pytest.mark.parametrize("backend", CPU_BACKENDS)
@pytest.mark.parametrize("name", ["P_128_37", "P_128_110", "P_256_128"])
def test_sionnas_vectors(reference_data, backend, name):
    mask, llr, decisions = (
        np.load(reference_data / f"sc_vectors/{name}_{part}.npy") for part in ("Avec", "Lch", "uhat")
    )
    decoded = gpusim.decode(gpusim.PolarCode(mask), llr, gpusim.Decoder(check_node="exact"), backend=backend)
    assert np.array_equal(decoded.payload, decisions)


@pytest.mark.parametrize("backend", CPU_BACKENDS)
def test_exact_sc_takes_the_likelier_bit_given_the_earlier_ones(backend):
    code = gpusim.PolarCode([0, 0, 1, 0, 1, 1, 0, 1])
    llr = noisy_frames(code, -2, 100)[1]
    inputs = all_payloads(8)
    likelihood = np.exp(-llr.astype(float) @ gpusim.encode(gpusim.PolarCode([1] * 8), inputs).T)
    decided = np.zeros((100, 8), np.uint8)
    for position in range(8):
        if code.unfrozen[position]:
            decided[:, position] = likelihood @ (2.0 * inputs[:, position] - 1) > 0
        likelihood *= inputs[:, position] == decided[:, [position]]
    found = gpusim.decode(code, llr, gpusim.Decoder(check_node="exact"), backend=backend)
    assert np.array_equal(found.payload, decided[:, code.unfrozen])


@given(any_codes(1024), st.integers(1, 40))
def test_pruned_min_sum_equals_the_oracle_on_any_frozen_set(code, frames):
    llr = noisy_frames(code, 2, frames)[1]
    native, oracle = (gpusim.decode(code, llr, backend=backend).payload for backend in ("native", "numpy"))
    assert np.array_equal(native, oracle)


@given(st.integers(1, 10), st.floats(0.05, 1), st.floats(0, 4))
def test_pruned_exact_sc_equals_the_oracle(stages, rate, ebn0_db):
    code = gpusim.construct(2**stages, max(1, int(rate * 2**stages)), ebn0_db)
    llr, decoder = noisy_frames(code, ebn0_db + 1, 20)[1], gpusim.Decoder(check_node="exact")
    native, oracle = (
        gpusim.decode(code, llr, decoder, backend=backend).payload for backend in ("native", "numpy")
    )
    assert np.array_equal(native, oracle)


@pytest.mark.parametrize("check_node", CHECK_NODES)
@pytest.mark.parametrize(
    ("length", "channel"), [(2, "awgn"), (32, "rayleigh"), (128, "awgn"), (4096, "rayleigh")]
)
def test_the_whole_chain_equals_the_oracle(check_node, length, channel):
    assert_trial_passes(NativeBackend(1), length, gpusim.Decoder(check_node=check_node), channel, 150)


@pytest.mark.slow
def test_the_longest_code_decodes():
    code = gpusim.construct(2**20, 2**19, 1.5)
    payload, llr = noisy_frames(code, 1.5, 2)
    assert np.array_equal(gpusim.decode(code, llr, backend="native").payload, payload)
    assert gpusim.simulate(code, 1.5, stop=gpusim.Stop(max_frames=8), backend="native").frame_errors == 0


@pytest.mark.slow
@pytest.mark.skipif(bool(real_cupy.missing()), reason=str(real_cupy.missing()))
def test_a_gpu_keeps_the_root_and_the_small_nodes_out_of_its_memory():
    """Of 256 positions, the two nodes of 128 alone are written once and read twice; bits add a little."""
    llr_bytes = 3 * 4 * 256
    assert llr_bytes < counted_bytes(gpusim.construct(256, 128, 6), 6, Sc()) < 1.5 * llr_bytes


@pytest.mark.slow
@pytest.mark.parametrize(("channel", "ebn0_db"), [("awgn", 9.6), ("rayleigh", 46)])
def test_a_long_codes_ml_errors_are_judged_on_the_llrs_that_sc_overwrote(channel, ebn0_db):
    code, settings = gpusim.construct(2**20, 2**20 - 60, 8, channel=channel), {"backend": "native"}
    counts = gpusim.simulate(code, ebn0_db, channel=channel, stop=gpusim.Stop(None, 24), **settings)
    payload, llr = gpusim.draw_frames(code, ebn0_db, range(24), channel=channel, **settings)
    decided = gpusim.decode(code, llr, **settings).payload
    lead = leads(code, payload, decided, llr)
    assert (counts.bit_errors, counts.ml_errors) == ((decided != payload).sum(), (lead < 0).sum())
    assert counts.ml_errors < counts.frame_errors
