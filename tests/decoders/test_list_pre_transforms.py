from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpusim
from gpusim import Decoder, NRCode, PolarCode
from gpusim.backends.cuda import CupyBackend
from gpusim.backends.native import NativeBackend
from gpusim.decoders.scl import compiled
from gpusim.decoders.settings import method_of
from gpusim.simulation.verification import check_chain, check_decoder
from tests.decoders.test_lists import assert_equals_oracle
from tests.helpers import CPU_BACKENDS, all_payloads, any_codes, link_of, noisy_frames

slow = pytest.mark.slow
NARROW = {"channel_bits": 4, "fraction_bits": 1, "internal_bits": 5}


def triangular(length, density, seed):
    return np.triu(np.random.default_rng(seed).random((length, length)) < density) | np.eye(
        length, dtype=bool
    )


@st.composite
def pre_transformed_codes(draw, longest=256):
    """PAC, and matrices from a few taps, which leave large nodes whole, to dense ones."""
    crc = draw(st.sampled_from([None, "x^3+x+1"]))
    mask = draw(any_codes(longest, crc, 4)).unfrozen
    if draw(st.booleans()):
        return PolarCode(mask, crc, convolution=draw(st.sampled_from(["3", "133", "3211", "40000000001"])))
    density = draw(st.sampled_from([4 / mask.size**2, 0.01, 0.5]))
    return PolarCode(mask, crc, pre_transform=triangular(mask.size, density, draw(st.integers(0, 99))))


def shortened(length, sent, unfrozen, crc, **transform):
    index = np.arange(length)
    weight = sum((index >> bit & 1) * 2 ** (bit / 4) for bit in range(12)) * (index < sent)
    return PolarCode(
        weight >= np.sort(weight)[-unfrozen], crc, length=sent, rate_matching="shorten", **transform
    )


@pytest.mark.parametrize(
    "decoder",
    [
        Decoder("scl", 4),
        Decoder("scl", 32),
        pytest.param(Decoder("scl", 8, **NARROW), marks=slow),
        pytest.param(Decoder("scl", 1), marks=slow),
        pytest.param(Decoder("scl", 1, **NARROW), marks=slow),
        pytest.param(Decoder("scl", 128, **NARROW), marks=slow),
    ],
    ids=repr,
)
@given(code=pre_transformed_codes())
def test_min_sum_lists_equal_the_oracle_under_any_pre_transform(decoder, code):
    assert_equals_oracle(code, noisy_frames(code, 3, 5)[1], decoder)


@pytest.mark.parametrize("size", [4, pytest.param(32, marks=slow)])
@given(
    sent=st.integers(20, 256),
    rate=st.floats(0.25, 0.8),
    dense=st.booleans(),
    crc=st.sampled_from([None, "x^3+x+1"]),
)
def test_shortened_codes_under_both_check_nodes(size, sent, rate, dense, crc):
    length = 1 << (sent - 1).bit_length()
    transform = {"pre_transform": triangular(length, 0.3, sent)} if dense else {"convolution": 133}
    code = shortened(length, sent, int(rate * sent), crc, **transform)
    for check_node in ("min_sum", "exact"):
        assert_equals_oracle(code, noisy_frames(code, 1.5, 5)[1], Decoder("scl", size, check_node))


@pytest.mark.parametrize(
    "decoder", [Decoder("scl", 4), Decoder("scl", 4, "exact"), Decoder("scl", 8, **NARROW)], ids=repr
)
@given(info_bits=st.integers(12, 19), length=st.one_of(st.integers(32, 120), st.integers(215, 300)))
def test_the_uplinks_parity_check_bits(decoder, info_bits, length):
    """One of them lies on a row of least weight if E - K + 3 > 192."""
    code = NRCode("uplink", info_bits, length)
    assert_equals_oracle(code, noisy_frames(code, 1, 5)[1], decoder)


@pytest.mark.parametrize("backend", CPU_BACKENDS)
@pytest.mark.parametrize(
    ("code", "decoder"),
    [
        (shortened(128, 128, 5, None, convolution=133), Decoder("scl", 32)),
        (PolarCode(np.arange(16) % 8 == 2, pre_transform=triangular(16, 0.5, 0)), Decoder("scl", 4, "exact")),
        (PolarCode(np.arange(256) % 60 == 9, pre_transform=triangular(256, 0.5, 1)), Decoder("scl", 32)),
        pytest.param(shortened(64, 45, 10, "x^3+x+1", convolution=3211), Decoder("scl", 1024), marks=slow),
        pytest.param(shortened(64, 45, 10, None, convolution=133), Decoder("scl", 1024, "exact"), marks=slow),
    ],
)
def test_a_list_of_every_codeword_is_maximum_likelihood(backend, code, decoder):
    (sent, llr), payloads = noisy_frames(code, -3, 40), all_payloads(code.info_bits)
    likeliest = payloads[np.argmin(llr.astype(float) @ gpusim.encode(code, payloads).T, axis=1)]
    assert np.array_equal(gpusim.decode(code, llr, decoder, backend=backend).payload, likeliest)
    assert not np.array_equal(likeliest, sent)


@slow
@pytest.mark.parametrize("length", [60, 240])
def test_the_longest_list_finds_the_uplinks_likeliest_words(length):
    code = NRCode("uplink", 12, length)
    (sent, llr), payloads = noisy_frames(code, 2, 200), all_payloads(12)
    likeliest = payloads[np.argmin(llr.astype(float) @ gpusim.encode(code, payloads).T, axis=1)]
    assert np.array_equal(gpusim.decode(code, llr, Decoder("scl", 1024), backend="native").payload, likeliest)
    assert not np.array_equal(likeliest, sent)


def assert_chain_equals_oracle(backend, code, decoder, frames):
    for check in (check_chain, check_decoder):
        verdict = check(backend, link_of(code, -0.5), method_of(decoder), frames)
        assert verdict.differing == 0 < verdict.wrong


@pytest.mark.parametrize("size", [4, 32])
@given(code=pre_transformed_codes(512), launches=st.integers(2, 40))
def test_a_walk_can_pause_anywhere(size, code, launches):
    """Also past its last large step. A CPU can pause one team's frames."""
    with mock.patch.object(compiled, "_PATH_LLRS_PER_PIECE", max(code.length, 64) * size // launches):
        assert_equals_oracle(code, noisy_frames(code, 1, 1)[1], Decoder("scl", size))


@slow
@pytest.mark.parametrize(
    ("code", "decoder", "frames"),
    [
        (shortened(256, 200, 100, "crc8", convolution=133), Decoder("scl", 8, **NARROW), 9),
        (NRCode("uplink", 19, 250), Decoder("scl", 8), 21),
        (shortened(128, 128, 80, None, convolution=133), Decoder("scl", 1), 40),
        (
            shortened(256, 256, 150, None, pre_transform=triangular(256, 0.5, 0)),
            Decoder("scl", 128, "exact"),
            2,
        ),
        (shortened(128, 128, 100, None, convolution=133), Decoder("scl", 1024, **NARROW), 1),
    ],
)
def test_paused_walks_under_the_cuda_emulator(emulate, monkeypatch, code, decoder, frames):
    emulate(multiprocessors=2)
    monkeypatch.setattr(compiled, "_PATH_LLRS_PER_PIECE", code.length * decoder.list_size // 3)
    assert_chain_equals_oracle(CupyBackend(trusted=True), code, decoder, frames)


def test_the_whole_pac_chain_equals_the_oracle():
    assert_chain_equals_oracle(
        NativeBackend(1), shortened(1024, 1024, 400, "crc8", convolution=133), Decoder("scl", 32), 9
    )
