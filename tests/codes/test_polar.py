import functools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import gpusim
from gpusim.backends.native import NativeBackend
from gpusim.decoders.settings import method_of
from gpusim.simulation.verification import check_chain, check_decoder
from tests.helpers import any_codes, link_of


@given(any_codes(crc="crc8", least=9))
def test_encoding_is_the_kronecker_power_with_the_crc_last(code):
    generator = functools.reduce(np.kron, [np.array([[1, 0], [1, 1]])] * (code.length.bit_length() - 1))
    payload = np.random.default_rng(0).integers(0, 2, (5, code.info_bits), np.uint8)
    message = np.hstack([payload, code.crc.of(payload)])
    assert np.array_equal(gpusim.encode(code, payload), message @ generator[code.unfrozen] % 2)


@pytest.mark.parametrize("mask", [[1, 0, 1], [0, 0], [0, 2], [[0, 1]]])
def test_bad_masks(mask):
    with pytest.raises(gpusim.InputError):
        gpusim.PolarCode(mask)


def generator(length):
    index = np.arange(length)
    return (index[:, None] & index == index).astype(int)


@given(any_codes(crc="x^3+x+1", least=4))
def test_systematic_encoding_is_right_for_any_set(plain):
    code = gpusim.PolarCode(plain.unfrozen, plain.crc, systematic=True)
    payload = np.random.default_rng(0).integers(0, 2, (5, code.info_bits), np.uint8)
    sent = gpusim.encode(code, payload)
    assert np.array_equal(sent[:, code.unfrozen], np.hstack([payload, code.crc.of(payload)]))
    assert not (sent @ generator(code.length) % 2)[:, ~code.unfrozen].any()
    link = link_of(code, 3)
    for check in (check_chain, check_decoder):
        assert check(NativeBackend(1), link, method_of(gpusim.Decoder("scl", 4)), 9).differing == 0


def test_pac_is_the_papers_convolution_and_its_matrix():
    mask, taps = np.bitwise_count(np.arange(128)) >= 4, [1, 0, 1, 1, 0, 1, 1]
    code, v = gpusim.PolarCode(mask, convolution=133), np.zeros(128, int)
    v[mask] = np.random.default_rng(0).integers(0, 2, 64)
    assert np.array_equal(gpusim.encode(code, v[mask]), np.convolve(v, taps)[:128] @ generator(128) % 2)
    matrix = sum(tap * np.eye(128, k=place, dtype=int) for place, tap in enumerate(taps))
    assert gpusim.PolarCode(mask, pre_transform=matrix) == code


@given(any_codes(128, least=8), st.sampled_from(["shorten", "puncture", "repeat"]), st.floats(0.55, 0.99))
def test_rate_matching_sends_the_mother_codes_bits(mother, mode, share):
    size = mother.length
    length = int(size * (share + 2 * (mode == "repeat")))
    mask = mother.unfrozen & (np.arange(size) < length) & (np.cumsum(mother.unfrozen) < length // 2)
    assume(mask.any())
    code = gpusim.PolarCode(mask, length=length, rate_matching=mode)
    payload = np.random.default_rng(0).integers(0, 2, (3, code.info_bits))
    whole = gpusim.encode(gpusim.PolarCode(mask), payload)
    expected = whole[:, -length:] if mode == "puncture" else np.tile(whole, 3)[:, :length]
    assert np.array_equal(gpusim.encode(code, payload), expected)
    if mode != "puncture":  # whose LLRs of 0 are ties in a set that no constructor would give
        for check in (check_chain, check_decoder):
            assert (
                check(NativeBackend(1), link_of(code, 2), method_of(gpusim.Decoder("scl", 4)), 9).differing
                == 0
            )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"length": 6}, "'shorten' or 'puncture'"),
        ({"length": 6, "rate_matching": "shorten"}, "from 6 on frozen"),
        ({"length": 6, "rate_matching": "repeat"}, "cannot make 6 bits of 8"),
        ({"convolution": 139}, "octal"),
        ({"convolution": 133, "systematic": True}, "at most one of"),
        ({"pre_transform": np.ones((8, 8))}, "upper triangular"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(gpusim.InputError, match=message):
        gpusim.PolarCode([0, 0, 0, 1, 0, 1, 1, 1], **options)
