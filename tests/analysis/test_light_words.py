import collections
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpusim
from gpusim.analysis import spectrum
from gpusim.analysis.spectra import search
from gpusim.analysis.spectra.words import light_words
from gpusim.codes.nr.code import NRCode
from gpusim.codes.polar.block import transform
from gpusim.codes.polar.code import PolarCode
from gpusim.codes.polar.family import PolarFamily
from tests.analysis.helpers import every_payload, every_word, reed_muller


@st.composite
def small_codes(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = draw(st.sampled_from([8, 16, 32, 64, 128]))
    crc, width = draw(st.sampled_from([(None, 0), ("0x7", 2), ("0xB", 3)]))
    mode = draw(st.sampled_from(["auto", "shorten", "puncture", "repeat"]))
    change = int(rng.integers(1, size // 2))
    length = {"auto": size, "repeat": size + 3 * change}.get(mode, size - change)
    usable = length if mode == "shorten" else size
    mask = np.zeros(size, bool)
    chance = np.arange(1.0, usable + 1) ** draw(st.sampled_from([0, 6]))
    count = min(width + int(rng.integers(1, 10)), length, usable)
    mask[rng.choice(usable, count, replace=False, p=chance / chance.sum())] = True
    matrix = np.triu(rng.integers(0, 2, (size, size)), 1) + np.eye(size, dtype=int)
    extra = draw(st.sampled_from([{}, {"systematic": True}, {"convolution": 133}, {"pre_transform": matrix}]))
    return PolarCode(mask, crc, length=length, rate_matching=mode, **extra)


def assert_finds_every_word(code):
    payloads = every_payload(code)
    words, sent = code.blocks[0].encode(payloads), code.encode(payloads)
    expected = zip((sent ^ sent[0]).sum(axis=1)[1:].tolist(), map(bytes, (words ^ words[0])[1:]), strict=True)
    found = light_words(code)
    assert found.complete_to >= code.length
    assert sorted(zip(found.weights.tolist(), map(bytes, found.bits), strict=True)) == sorted(expected)
    assert spectrum(code).counts == found.counts


@settings(max_examples=40, deadline=None, derandomize=True)
@given(small_codes())
def test_the_words_are_those_of_brute_force(code):
    assert_finds_every_word(code)


@given(
    st.integers(0, 2**32),
    st.sampled_from([32, 64, 256]),
    st.sampled_from([{}, {"systematic": True}, {"convolution": 133}]),
)
def test_high_rates_obey_macwilliams_identity(seed, size, extra):
    mask = np.ones(size, bool)
    mask[np.random.default_rng(seed).choice(size // 2, 6, replace=False)] = False
    code = PolarCode(mask, "0x13", **extra)
    block, units = code.blocks[0], np.eye(size, dtype=np.uint8)
    messages = block.message_of(units)
    frozen = transform(units)[:, ~mask] if block.systematic else messages[:, ~mask]
    checks = np.hstack([frozen, messages @ block.crc_checks.T % 2])
    dual = collections.Counter((every_word(10) @ checks.T % 2).sum(axis=1).tolist())
    found = spectrum(code, 128 // size + 3)
    for w in range(1, found.max_weight + 1):
        terms = (
            n * (-1) ** k * math.comb(j, k) * math.comb(size - j, w - k)
            for j, n in dual.items()
            for k in range(w + 1)
        )
        assert found.counts.get(w, 0) * 2**10 == sum(terms)


def test_5g_words_are_those_of_brute_force():
    for code in NRCode("uplink", 12, 40), NRCode("uplink", 12, 27), NRCode("downlink", 6, 54, rnti=77):
        assert_finds_every_word(code)


def test_without_a_compiler_the_words_are_the_same(monkeypatch):
    monkeypatch.setattr(search, "_library", lambda: None)
    assert_finds_every_word(PolarCode(reed_muller(1, 4), "0x7", convolution=13))
    assert_finds_every_word(PolarCode(reed_muller(1, 3), length=4, rate_matching="puncture"))
    assert light_words(PolarCode(reed_muller(2, 5)), most_words=5).complete_to < 8
    assert light_words(PolarCode(reed_muller(2, 5)), work=10**6).complete_to < 8


def test_two_weights_of_a_reed_muller_code():
    assert light_words(PolarCode(reed_muller(2, 5)), max_weight=12).counts == {8: 620, 12: 13888}


def test_a_word_may_lie_in_two_segments():
    class Two(PolarFamily):
        fingerprint, described = "", None

    blocks = [PolarCode(reed_muller(1, 4), crc).blocks[0] for crc in (None, "0x7")]
    code = Two(blocks, np.r_[3:16, 16:32, 16:20])
    expected = collections.Counter(code.encode(every_payload(code))[1:].sum(axis=1).tolist())
    assert spectrum(code).counts == expected
    assert spectrum(code, 14).counts == {weight: count for weight, count in expected.items() if weight <= 14}


@pytest.mark.parametrize("limit", [{"most_words": 1000}, {"work": 2_000_000}, {"memory": 200_000}])
def test_a_limit_leaves_true_words_and_says_so(limit):
    code = PolarCode(reed_muller(3, 7))
    found = light_words(code, **limit)
    assert found.complete_to == 15 and 0 < found.counts[16] < 94488
    assert (code.encode(code.blocks[0].read(found.bits)[0]) == found.bits).all()
    assert (found.bits.sum(axis=1) == 16).all() and len(np.unique(found.packed, axis=0)) == found.counts[16]
    assert (light_words(code, **limit).packed == found.packed).all()


def test_exactly_enough_room_is_complete():
    assert light_words(PolarCode(reed_muller(2, 5)), most_words=620).complete_to >= 11


def test_a_code_past_the_memory_limit_is_refused():
    code = PolarCode(np.arange(2**20) >= 2**19)
    assert light_words(code).complete_to == -1
    with pytest.raises(gpusim.InputError, match=r"the limit is 256\.0 MiB"):
        spectrum(code)


def ranked(constructor, length, info_bits, crc=None):
    return gpusim.Design(length, info_bits, constructor=constructor, crc=crc).code()


# From Rowshan's CRC-Polar_Codes_Minimum-Weight_Codewords_Enumerator and Weight-Distribution-of-Polar-Codes.
# The counts for 5G's sequence were computed with Zunker's PTPC enumerator.
@pytest.mark.parametrize(
    ("make", "weight", "count"),
    [
        (lambda: PolarCode(reed_muller(3, 7)), 16, 94488),
        (lambda: PolarCode(reed_muller(3, 8)), 32, 777240),
        (lambda: PolarCode(reed_muller(3, 7), convolution=133), 16, 3120),
        (lambda: ranked("pw", 128, 64, "0x1D5"), 8, 14),
        (lambda: PolarCode(np.isin(np.arange(32), np.r_[7, 11:16, 17:32]), "x^5+x^3+1"), 6, 14),
        (lambda: ranked("nr", 128, 32), 16, 152),
        (lambda: ranked("nr", 128, 64), 8, 304),
        (lambda: ranked("nr", 128, 96), 4, 96),
        (lambda: ranked("nr", 1024, 256), 32, 8288),
        (lambda: ranked("nr", 1024, 512), 16, 36032),
        (lambda: ranked("nr", 1024, 768), 8, 24960),
        (lambda: NRCode("uplink", 256, 1024), 32, 23),
        (lambda: NRCode("uplink", 512, 1024), 16, 57),
        (lambda: NRCode("uplink", 768, 1024), 8, 16),
    ],
)
def test_outside_counts(make, weight, count):
    assert spectrum(make(), weight).rows[-1] == {"weight": weight, "count": count, "complete": True}


@pytest.mark.slow
def test_the_second_weight_of_a_reed_muller_code():
    found = spectrum(PolarCode(reed_muller(3, 7)), 24)
    assert (found.counts, found.complete_to) == ({16: 94488, 24: 74078592}, 24)
