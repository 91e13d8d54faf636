import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpusim
from gpusim import Decoder, InputError
from gpusim.backends.native import NativeBackend
from gpusim.decoders.fixed_point import FixedPoint
from tests.helpers import CPU_BACKENDS, any_codes, assert_trial_passes, leads, noisy_frames

WIDE = Decoder(channel_bits=8, fraction_bits=3, internal_bits=16)
NARROW = Decoder(channel_bits=4, fraction_bits=1, internal_bits=5)


def golden_sc(llr, unfrozen, limit):
    """docs/fixed-point.md in Python's integers, for one frame: u and x."""
    if len(llr) == 1:
        return 2 * ([int(unfrozen[0] and llr[0] < 0)],)
    half = len(llr) // 2
    pairs = list(zip(llr[:half], llr[half:], strict=True))
    f = [min(abs(a), abs(b)) * (-1 if a * b < 0 else 1) for a, b in pairs]
    u, x = golden_sc(f, unfrozen[:half], limit)
    g = [max(-limit, min(limit, b + (1 - 2 * bit) * a)) for (a, b), bit in zip(pairs, x, strict=True)]
    v, y = golden_sc(g, unfrozen[half:], limit)
    return u + v, [p ^ q for p, q in zip(x, y, strict=True)] + y


def assert_back_ends_agree(code, llr, decoder):
    native, oracle = (gpusim.decode(code, llr, decoder, backend=name).payload for name in ("native", "numpy"))
    assert np.array_equal(native, oracle)


def test_halves_round_to_even_and_saturation_is_symmetric():
    llr = np.float32([0.25, 0.75, 1.25, 0.26, 3.24, 3.5, 3.75, np.inf])
    for sign in (1, -1):
        assert (sign * FixedPoint(4, 1, 5).quantise(sign * llr)).tolist() == [0, 2, 2, 1, 6, 7, 7, 7]


@pytest.mark.parametrize("backend", CPU_BACKENDS)
@given(code=any_codes(512), seed=st.integers(0, 99))
def test_sc_follows_the_stated_rules(backend, code, seed):
    steps = np.random.default_rng(seed).integers(-3, 8, (3, code.length))
    expected = [golden_sc(frame, code.unfrozen.tolist(), 15)[0] for frame in steps.tolist()]
    found = gpusim.decode(code, steps / 2, NARROW, backend=backend).payload
    assert np.array_equal(found, np.array(expected)[:, code.unfrozen])


@given(any_codes(1024), st.sampled_from([WIDE, NARROW]), st.sampled_from([1, 20]), st.floats(-5, 15))
def test_pruned_sc_equals_the_oracle_on_any_frozen_set(code, decoder, frames, ebn0_db):
    """One frame alone, since a tie in any lane takes its whole group off the shortcut."""
    assert_back_ends_agree(code, noisy_frames(code, ebn0_db, frames)[1], decoder)


@given(st.integers(1, 8), st.booleans(), st.integers(0, 2**32))
def test_each_kind_of_tie_in_a_node_that_is_decided_at_once(stages, parity, seed):
    random, size = np.random.default_rng(seed), 2**stages
    code = gpusim.PolarCode(np.arange(2 * size) >= size + parity)
    for _ in range(8):
        llr = np.zeros((1, 2 * size))
        llr[0, size:] = random.choice([-3, -2, 2, 3], size)
        llr[0, random.integers(size, 2 * size, 3)] = random.choice([-1, 0, 1, 3], 3)
        assert_back_ends_agree(code, llr, NARROW)


def test_sixteen_bits_saturate():
    code = gpusim.PolarCode(np.arange(1024) >= 1021)
    llr = np.random.default_rng(0).choice([-16.0, 16.0], (40, 2)).repeat(512, axis=1)
    llr[:, ::7] *= -1
    llr[20:] = np.tile(llr[20:, 510:514], 256)
    assert_back_ends_agree(code, llr, WIDE)


@given(st.integers(9, 300), st.sampled_from(["shorten", "puncture", "repeat"]), st.floats(-2, 6))
def test_rate_matching(length, mode, ebn0_db):
    code = gpusim.Design(length, length // 3, rate_matching=mode).code(2.0)
    assert_back_ends_agree(code, noisy_frames(code, ebn0_db, 9)[1], NARROW)


@pytest.mark.parametrize("length", [2, 32, 128, 256, 4096])
def test_the_whole_chain_equals_the_oracle(length):
    assert_trial_passes(NativeBackend(1), length, WIDE, "awgn", 150)


@pytest.mark.parametrize("decoder", [WIDE, NARROW], ids=["wide", "narrow"])
@pytest.mark.parametrize(("length", "ebn0_db"), [(16, 1), (128, 2), (512, 2)])
def test_ml_errors_are_judged_on_the_true_llrs(decoder, length, ebn0_db):
    code, frames = gpusim.construct(length, length // 2, 0), 4000
    payload, llr = gpusim.draw_frames(code, ebn0_db, np.arange(frames), backend="native")
    lead = leads(code, payload, gpusim.decode(code, llr, decoder).payload, llr)
    counts = gpusim.simulate(code, ebn0_db, decoder, stop=gpusim.Stop(None, frames), backend="native")
    assert counts.ml_errors == (lead < 0).sum() > 20


@pytest.mark.parametrize(
    ("given", "widths"),
    [
        ({"channel_bits": 8}, (8, 3, 16)),
        ({"channel_bits": 6}, (6, 1, 16)),
        ({"internal_bits": 6}, (6, 1, 6)),
        ({"fraction_bits": 0}, (8, 0, 16)),
        ({"fraction_bits": 6}, (11, 6, 16)),
        ({"channel_bits": None}, (None, None, None)),
    ],
)
def test_widths_that_are_not_given_follow_the_others(given, widths):
    decoder = Decoder(**given)
    assert (decoder.channel_bits, decoder.fraction_bits, decoder.internal_bits) == widths


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"channel_bits": 17}, "decoder.channel_bits=17"),
        ({"channel_bits": 1}, "decoder.channel_bits=1"),
        ({"fraction_bits": -1}, "decoder.fraction_bits=-1"),
        ({"internal_bits": 7.5}, "decoder.internal_bits=7.5"),
        ({"channel_bits": 8, "internal_bits": 6}, "decoder.internal_bits=6"),
        ({"internal_bits": 8, "check_node": "exact"}, "decoder.internal_bits=8.*min-sum"),
        ({"name": "log_map", "channel_bits": 6}, "decoder.channel_bits belongs to decoder=sc"),
    ],
)
def test_refusals_name_the_setting(settings, named):
    with pytest.raises(InputError, match=named):
        Decoder(**settings)


@pytest.mark.slow
def test_eight_bits_cost_less_than_a_fiftieth_of_a_decibel():
    """On the same frames; the slope of the curve turns the ratio of the BLERs into decibels."""
    code, stop = gpusim.construct(1024, 512, 2.5), gpusim.Stop(None, 2**20)
    floats, fixed = (gpusim.simulate(code, 2.5, decoder, stop=stop) for decoder in ("sc", WIDE))
    poorer = gpusim.simulate(code, 2.3, "sc", stop=stop)
    slope = np.log(poorer.bler / floats.bler) / 0.2
    assert abs(np.log(fixed.bler / floats.bler)) / slope < 0.02 and fixed.bit_errors != floats.bit_errors
