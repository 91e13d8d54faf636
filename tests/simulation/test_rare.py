import dataclasses
import functools
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gpusim
from gpusim import Counts, Decoder, InputError, NRCode, Stop
from gpusim.analysis import sc_bound
from gpusim.backends.native import NativeBackend
from gpusim.channels import Awgn, Rayleigh
from gpusim.channels.bpsk import Bpsk
from gpusim.decoders.sc.part import Sc
from gpusim.simulation.rare.conditioned import Conditioned
from gpusim.simulation.rare.levels import CompiledSteps, Steps
from gpusim.simulation.rare.oracle import ShiftedLink
from gpusim.simulation.rare.tree import Tree
from gpusim.simulation.rare.trials import check_shifts, trial_mixture
from gpusim.simulation.rare.workers import shifted_workers
from gpusim.simulation.weights import Weights
from tests.helpers import CPU_BACKENDS, all_payloads

rare = functools.partial(gpusim.simulate, estimator="rare", backend="native")
SHORT = gpusim.construct(128, 64, 3.5, crc="0xFA7")
CASES = [
    pytest.param(gpusim.construct(16, 8, 2), Bpsk(0.5), id="short"),
    pytest.param(gpusim.construct(256, 128, 2), Bpsk(0.5), id="plain"),
    pytest.param(NRCode("uplink", 60, 100), Bpsk(0.2, 2), id="shortened, shared fades"),
    pytest.param(NRCode("uplink", 361, 1093), Bpsk(0.5, 1), id="segments", marks=pytest.mark.slow),
    pytest.param(NRCode("uplink", 14, 50), Bpsk(0.7), id="punctured, parity checks", marks=pytest.mark.slow),
]


@pytest.mark.parametrize(("code", "stage"), CASES)
def test_the_kernels_draw_and_weigh_the_oracles_frames(code, stage):
    verdict = check_shifts(code, stage, NativeBackend(1), 70)
    assert verdict.differing == 0 < verdict.wrong


@pytest.mark.slow
def test_an_equal_segmented_code_finds_its_blocks_in_the_first_ones_tables():
    for _ in range(2):
        assert check_shifts(NRCode("uplink", 361, 1093), Bpsk(0.5, 1), NativeBackend(1), 8).differing == 0


@pytest.mark.parametrize(("code", "stage"), CASES)
def test_weighted_frames_have_the_channels_own_law(code, stage):
    link, frames = ShiftedLink(trial_mixture(code, stage), (3, 4)), np.arange(6000, dtype=np.uint64)
    weights, law = link.weights(frames), (Rayleigh if stage.coherence else Awgn)(stage.noise_variance)
    wrong = (link.true_llrs(frames)[0] < 0).mean(axis=1) / np.exp(law.log_error_probability())
    for values in (weights, weights * wrong):
        assert values.mean() == pytest.approx(1, abs=4 * stats.sem(values)) and stats.sem(values) < 0.03


@given(st.integers(0, 7), st.integers(0, 2**32))
def test_the_butterfly_is_the_mean_over_each_cosets_lightest_words(index, seed):
    words = gpusim.encode(gpusim.PolarCode([1] * 8), all_payloads(8))[2 ** (7 - index) : 2 ** (8 - index)]
    lightest, logs = (
        words[words.sum(axis=1) == words.sum(axis=1).min()],
        np.random.default_rng(seed).normal(size=8),
    )
    found = Tree(gpusim.PolarCode([1] * 8), Bpsk(1.0)).index_ratios(logs[None])[0, index]
    assert found == pytest.approx(np.exp(lightest @ logs).mean())


def assert_near(counts, truth, tolerance=0.0):
    assert counts.weights.sound
    assert abs(np.log(counts.bler / truth)) < 3.3 / np.sqrt(counts.weights.effective_errors) + tolerance


@pytest.mark.parametrize("backend", CPU_BACKENDS)
@pytest.mark.parametrize(
    ("ebn0_db", "settings", "branches"),
    [(14, {}, 0), (25, {"channel": "rayleigh"}, 8), (40, {"channel": "rayleigh", "modulation": "qpsk"}, 4)],
)
def test_a_repetition_code_meets_its_closed_form(backend, ebn0_db, settings, branches):
    snr = 10 ** (ebn0_db / 10) / max(branches, 1)
    truth = stats.norm.sf(np.sqrt(2 * snr))
    if branches:
        truth = stats.binom.sf(branches - 1, 2 * branches - 1, (1 - np.sqrt(snr / (1 + snr))) / 2)
    code, stop = gpusim.PolarCode([0] * 7 + [1]), Stop(relative_error=0.04)
    counts = rare(code, ebn0_db, backend=backend, stop=stop, **settings)
    assert truth < 1e-11 and counts.bler_high / counts.bler_low < 1.09
    assert_near(counts, truth)
    assert (
        counts.per_frame("bit_errors")
        == counts.per_frame("undetected_errors")
        == pytest.approx(counts.bler, 1e-9, 0)
    )


def test_sc_meets_density_evolution():
    assert_near(rare(gpusim.construct(256, 128, 4), 7.5, stop=Stop(relative_error=0.05)), 2.40e-14, 0.02)


def test_a_list_meets_its_floor():
    floor = 6 * stats.norm.sf(np.sqrt(8 * 10**0.8))  # six words of weight 8
    assert_near(rare(SHORT, 8, Decoder("scl", 8), stop=Stop(relative_error=0.06)), floor, 0.02)


def users_sc(code, llr):
    return gpusim.decode(code, llr, backend="native").payload


def test_a_users_decoder_keeps_the_grounds_for_doubt():
    assert rare(gpusim.construct(64, 32, 3), 5, users_sc, stop=Stop(max_frames=64)).weights.looseness > 0


@pytest.mark.parametrize(
    ("code", "ebn0_db", "decoder", "settings"),
    [
        (SHORT, 4, Decoder("adaptive_scl", 4), {}),
        (gpusim.construct(64, 32, 3), 5, users_sc, {}),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                (SHORT, 3.8, Decoder("scl", 4, "exact"), {}),
                (NRCode("uplink", 14, 50), 5, Decoder("scl", 4), {}),
                (
                    NRCode("downlink", 40, 108),
                    9,
                    Decoder("scl", 4),
                    {"channel": "rayleigh", "modulation": "qpsk"},
                ),
                (NRCode("uplink", 361, 1093), 3.8, "sc", {}),
                (gpusim.construct(1024, 341, 2), 2.6, Decoder(check_node="exact"), {}),
                (SHORT, 4.5, Decoder("sc_flip"), {}),
                (gpusim.construct(64, 32, 3), 5, Decoder("bp"), {}),
            ]
        ),
    ],
)
def test_it_agrees_with_plain_counting(code, ebn0_db, decoder, settings):
    plain = gpusim.simulate(code, ebn0_db, decoder, stop=Stop(1000), backend="native", **settings)
    weighted = rare(code, ebn0_db, decoder, stop=Stop(relative_error=0.08), **settings)
    spread = np.sqrt(1 / 1000 + 1 / weighted.weights.effective_errors)
    assert plain.bler < 3e-3 and abs(np.log(weighted.bler / plain.bler)) < 3.3 * spread
    assert abs(np.log(weighted.per_frame("bit_errors") / plain.per_frame("bit_errors"))) < 5 * spread


@pytest.mark.parametrize("law", [Awgn(0.3), Rayleigh(0.05)])
def test_conditioned_noise_meets_plain_sampling(law):
    # Index 2 of 4 is a check node on two sums.
    mask, sums = np.array([0, 0, 1, 0], bool), np.random.default_rng(0).uniform(1e-9, 1, (2, 10**6))
    wrong = (law.quantile(sums).sum(axis=0) < 0).mean()
    noise = Conditioned(law, mask, mask * 1e-2, "min_sum", (1, 2))
    weights = [noise.frame(number, Steps())[1] for number in range(1200)]
    assert np.mean(weights) == pytest.approx(2 * wrong * (1 - wrong), rel=0.14)


@pytest.mark.parametrize(("law", "check_node"), [(Awgn(0.6), "min_sum"), (Rayleigh(0.3), "exact")])
def test_compiled_conditioned_frames_are_the_oracles(law, check_node):
    mask = gpusim.construct(256, 96, 2).unfrozen
    noise = Conditioned(law, mask, mask * 1e-5, check_node, (1, 2))
    (llr, weights), (own_llr, own_weights) = (
        zip(*(noise.frame(number, steps) for number in range(30)), strict=True)
        for steps in (Steps(), CompiledSteps())
    )
    assert np.array_equal(llr, own_llr) and weights == pytest.approx(own_weights, 1e-9, 0) and any(weights)
    expected = Steps().index_llrs(llr[0], check_node)
    assert CompiledSteps().index_llrs(llr[0], check_node) == pytest.approx(expected, abs=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize(("length", "ebn0_db", "channel"), [(16384, 2.5, "awgn"), (2048, 8.0, "rayleigh")])
def test_long_codes_designed_at_their_point_meet_density_evolution(length, ebn0_db, channel):
    code = gpusim.construct(length, length // 3, ebn0_db, channel=channel)
    counts = rare(code, ebn0_db, channel=channel)
    assert counts.frames < 8192 and counts.bler < 1e-7
    assert_near(counts, sc_bound(code, ebn0_db=ebn0_db, channel=channel), 0.03)


def sums(counts):
    return pytest.approx((counts.frames, counts.frame_errors, *dataclasses.astuple(counts.weights)), 1e-9, 0)


def test_threads_change_nothing():
    one, two = (
        rare(SHORT, 6, Decoder("adaptive_scl", 4), stop=Stop(max_frames=9000), threads=n) for n in (1, 3)
    )
    assert sums(one) == sums(two).expected


def test_weights_do_not_depend_on_the_batch():
    link = ShiftedLink(trial_mixture(SHORT, Bpsk(0.4)), (1, 2))
    (worker,) = shifted_workers(NativeBackend(1), link, Sc())
    whole, thirds = (worker.run(range(0, 900, step), threading.Event()) for step in (1, 3))
    assert np.array_equal(whole["weight"][whole["slot"] % 3 == 0], thirds["weight"])


def test_a_few_heavy_weights_or_unseen_slips_give_no_narrow_interval():
    even = Weights(400.0, 400.0, 1.0)
    assert even.sound and even.interval(10**9) == pytest.approx((400e-9 / 1.103, 400e-9 * 1.108), rel=1e-3)
    for doubtful in (
        even + Weights(30.0, 900.0, 30.0),
        Weights(50.0, 50.0, 1.0),
        even + Weights(slips=900, slip_weight=99),
        Weights(4.0, 0.04, 0.01, looseness=20),
    ):
        low, high = doubtful.interval(10**9)
        assert not doubtful.sound and high / low > 100


def test_weighted_and_plain_counts_do_not_add():
    with pytest.raises(InputError, match="do not add"):
        Counts(10, 1) + Counts(10, 1, weights=Weights(1.0, 1.0, 1.0))


def test_a_relative_error_ends_a_plain_point_too():
    counts = gpusim.simulate(SHORT, 1, stop=Stop(relative_error=0.05), backend="native")
    assert 1500 < counts.frame_errors < 1600 and counts.bler_high - counts.bler_low < 0.1 * counts.bler


@pytest.mark.parametrize(
    ("code", "settings", "message"),
    [
        (SHORT, {"ebn0_db": 3, "modulation": "qam16"}, "not modulation=qam16"),
        (SHORT, {"probability": 0.01, "channel": "bsc"}, "not channel=bsc"),
        (SHORT, {"ebn0_db": 3, "channel": "rayleigh", "coherence": 8}, "not channel.coherence=8"),
        (SHORT, {"ebn0_db": 3, "channel": lambda *_: None}, "not channel=python"),
        (SHORT, {"ebn0_db": 30}, "below 1e-100"),
        (gpusim.TurboCode(40), {"ebn0_db": 3}, "not code=turbo"),
    ],
)
def test_what_it_cannot_serve_is_refused_by_name(code, settings, message):
    with pytest.raises(InputError, match=message):
        rare(code, **settings)
