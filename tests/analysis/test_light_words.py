import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from gpusim.analysis.spectra.words import light_words
from gpusim.codes.nr.code import NRCode
from gpusim.codes.polar.code import PolarCode


@st.composite
def small_codes(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = draw(st.sampled_from([8, 16, 32, 64, 128, 256]))
    crc, width = draw(st.sampled_from([(None, 0), ("0x7", 2), ("0xB", 3)]))
    mode = draw(st.sampled_from(["auto", "shorten", "puncture", "repeat"]))
    change = int(rng.integers(1, size // 2))
    length = {"auto": size, "repeat": size + 3 * change}.get(mode, size - change)
    usable = length if mode == "shorten" else size
    mask = np.zeros(size, bool)
    chance = np.arange(1.0, usable + 1) ** draw(st.sampled_from([0, 6]))
    count = min(width + int(rng.integers(1, 11)), length, usable)
    mask[rng.choice(usable, count, replace=False, p=chance / chance.sum())] = True
    matrix = np.triu(rng.integers(0, 2, (size, size)), 1) + np.eye(size, dtype=int)
    extra = draw(st.sampled_from([{}, {"systematic": True}, {"convolution": 133}, {"pre_transform": matrix}]))
    return PolarCode(mask, crc, length=length, rate_matching=mode, **extra)


def every_payload(code):
    return (np.arange(2**code.info_bits)[:, None] >> np.arange(code.info_bits) & 1).astype(np.uint8)


def assert_finds_every_word(code):
    payloads = every_payload(code)
    words, sent = code.blocks[0].encode(payloads), code.encode(payloads)
    expected = zip((sent ^ sent[0]).sum(axis=1)[1:].tolist(), map(bytes, (words ^ words[0])[1:]), strict=True)
    found = light_words(code)
    assert found.complete(code.length)
    assert sorted(zip(found.weights.tolist(), map(bytes, found.bits), strict=True)) == sorted(expected)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(small_codes())
def test_the_words_are_those_of_brute_force(code):
    assert_finds_every_word(code)


def test_5g_words_are_those_of_brute_force():
    for code in NRCode("uplink", 12, 40), NRCode("uplink", 12, 27), NRCode("downlink", 6, 54, rnti=77):
        assert_finds_every_word(code)
