import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpusim
from gpusim import Decoder, InputError, NRCode, PolarCode, Stop
from gpusim.backends.cuda import CupyBackend
from gpusim.backends.selection import select_backend
from gpusim.decoders.nodes import RULES
from gpusim.decoders.polar_method import trial_polar_code
from gpusim.decoders.sc_flip import compiled
from gpusim.decoders.sc_flip.oracle import flipped_pass
from gpusim.decoders.settings import method_of
from gpusim.simulation.verification import check_chain, check_decoder
from tests.helpers import CPU_BACKENDS, all_payloads, any_codes, assert_trial_passes, link_of, noisy_frames

SMALL = trial_polar_code(16, "0xB", None)
MASK = trial_polar_code(64, None, None).unfrozen


def flipping(**settings):
    return Decoder("sc_flip", **settings)


def flip_sets(code, llr, order, dynamic):
    """Every set of flips with its metric as the paper writes it, each from a pass of its own, and its codeword."""
    block, positions = code.blocks[0], np.flatnonzero(code.unfrozen)
    sets = [each for size in range(order + 1) for each in itertools.combinations(positions, size)]
    flips = np.array([np.isin(np.arange(code.length), each) for each in sets])
    codewords, leaves = flipped_pass(block, np.tile(llr, (len(sets), 1)).astype(float), flips, RULES["exact"])
    for each, codeword, own in zip(sets, codewords, np.abs(leaves), strict=True):
        before = own[positions[positions <= max(each, default=-1)]]
        yield own[list(each)].sum() + dynamic * np.log1p(np.exp(-0.3 * before)).sum() / 0.3, codeword


def test_a_pass_has_the_leaves_of_brute_force():
    """A leaf's LLR sums over all later bits, given the earlier decisions, the flipped one among them."""
    code, llr = PolarCode([0, 0, 0, 1, 0, 1, 1, 1]), np.random.default_rng(0).normal(1, 2, (1, 8))
    flips, whole = np.arange(8)[None] == 5, PolarCode(np.ones(8))
    codeword, leaves = flipped_pass(code.blocks[0], llr, flips, RULES["exact"])
    u, inputs = gpusim.encode(whole, codeword)[0], all_payloads(8)
    likelihood = np.exp(-(gpusim.encode(whole, inputs) @ llr[0]))
    for i in range(8):
        past = (inputs[:, :i] == u[:i]).all(axis=1)
        zero, one = (likelihood[past & (inputs[:, i] == bit)].sum() for bit in (0, 1))
        assert leaves[0, i] == pytest.approx(np.log(zero / one))
        assert u[i] == code.unfrozen[i] * ((zero < one) ^ (i == 5))


@pytest.mark.parametrize("backend", CPU_BACKENDS)
@pytest.mark.parametrize(("order", "metric"), [(1, "magnitude"), (2, "dynamic"), (3, "dynamic")])
def test_attempts_follow_the_ranking_of_all_sets_of_flips(backend, order, metric):
    decoder = flipping(attempts=12, order=order, metric=metric, check_node="exact")
    _, llr = noisy_frames(SMALL, -2, 60)
    expected = []
    for own in llr:
        ranked = sorted(flip_sets(SMALL, own, order, metric == "dynamic"), key=lambda each: each[0])
        payloads, crc_ok = SMALL.blocks[0].read(np.array([codeword for _, codeword in ranked[:13]]))
        expected.append((*payloads[np.argmax(crc_ok)], crc_ok.any()))
    found = gpusim.decode(SMALL, llr, decoder, backend=backend)
    assert np.array_equal(np.column_stack(found[:2]), expected)
    assert (found.payload != gpusim.decode(SMALL, llr, Decoder(check_node="exact")).payload).any(
        axis=1
    ).sum() > 10


@given(any_codes(128, "crc6", least=8), st.integers(1, 20), st.integers(1, 3))
def test_any_code_equals_the_oracle(code, attempts, order):
    method = method_of(flipping(attempts=attempts, order=order))
    assert check_chain(select_backend("native", 1), link_of(code, 2), method, 21).differing == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "code",
    [
        NRCode("uplink", 14, 60),
        NRCode("uplink", 361, 1089),
        NRCode("downlink", 30, 108, 7),
        PolarCode(MASK, "crc8", convolution=133),
        PolarCode(
            MASK,
            "crc8",
            pre_transform=np.triu(np.random.default_rng(1).integers(0, 2, (64, 64)), 1) + np.eye(64),
        ),
        PolarCode(MASK, "crc8", length=75, systematic=True),
        PolarCode(MASK, "crc8", length=60, rate_matching="puncture"),
    ],
    ids=repr,
)
def test_every_kind_of_code_equals_the_oracle(code):
    link, method = link_of(code, 2.5, modulation="qam16"), method_of(flipping(attempts=6, order=2))
    for check in check_chain, check_decoder:
        verdict = check(select_backend("native", 1), link, method, 45)
        assert verdict.differing == 0 < verdict.wrong < 45


@pytest.mark.parametrize(
    ("metric", "widths"),
    [
        ("dynamic", (4, 1, 5)),
        pytest.param("magnitude", (3, 0, 3), marks=pytest.mark.slow),
        pytest.param("dynamic", (16, 12, 16), marks=pytest.mark.slow),
    ],
)
def test_fixed_point_is_bit_for_bit_on_all_back_ends(emulate, metric, widths):
    emulate(multiprocessors=1)
    code, bits = (
        trial_polar_code(128, "crc8", None),
        zip(("channel", "fraction", "internal"), widths, strict=True),
    )
    method = method_of(flipping(order=3, metric=metric, **{f"{name}_bits": width for name, width in bits}))
    for backend in select_backend("native", 1), CupyBackend(trusted=True):
        verdict = check_decoder(backend, link_of(code, 1), method, 150)
        assert verdict.differing == 0 < verdict.wrong


def test_the_fixed_point_metric_is_in_whole_steps():
    metric = method_of(flipping(channel_bits=6, fraction_bits=0))._search[2]
    assert metric.table.tolist() == [2, 2, 1, 1, 1, 1, 1, 0]
    assert metric.of_flips(10, np.array([3, 0, 31])).tolist() == [14, 13, 44]
    assert metric.of_flips(2**24 - 3, np.array([9])).tolist() == [2**24 - 1]


def test_on_a_gpu_lanes_take_new_frames_and_launches_resume(emulate, monkeypatch):
    emulate(multiprocessors=1)
    monkeypatch.setattr(compiled, "_LEAVES_PER_LAUNCH", 3 * 64)
    monkeypatch.setattr(compiled._Refilled, "most_teams", lambda self, budget: 2)
    assert_trial_passes(
        CupyBackend(trusted=True), 64, flipping(attempts=5, order=2), "rayleigh", 900, alone=True
    )


def test_passes_are_counted_and_a_frame_that_never_passes_keeps_the_word_of_sc():
    code, stop = trial_polar_code(128, "crc16", None), Stop(frame_errors=10**6, max_frames=2000)
    plain, flipped = (gpusim.simulate(code, 2, each, stop=stop) for each in ("sc", flipping(attempts=4)))
    assert len(flipped.frames_by_stage) == 5 and sum(flipped.frames_by_stage) == 2000
    assert flipped.frames_by_stage[0] <= 2000 - plain.frame_errors < 2000 - flipped.frame_errors
    _, llr = noisy_frames(code, 0, 50)
    found, first = gpusim.decode(code, llr, "sc_flip"), gpusim.decode(code, llr)
    assert (~found.crc_ok).sum() > 10 and np.array_equal(
        found.payload[~found.crc_ok], first.payload[~found.crc_ok]
    )


@pytest.mark.parametrize(
    ("code", "settings", "message"),
    [
        (PolarCode(MASK), {}, "sc_flip needs a CRC"),
        (PolarCode(np.ones(2**17), "crc8"), {}, "too long for decoder=sc_flip; the most is 65536"),
        (SMALL, {"order": 4}, "decoder.order=4 is too large"),
        (SMALL, {"attempts": 0}, "decoder.attempts=0 is too small"),
        (SMALL, {"metric": "llr"}, "decoder.metric=llr is unknown"),
    ],
)
def test_refusals(code, settings, message):
    with pytest.raises(InputError, match=message):
        gpusim.decode(code, np.ones(code.length), flipping(**settings))
