import numpy as np
import pytest
from scipy import stats

import gpusim
from gpusim import Decoder, Stop
from gpusim.backends.native import Cpu
from gpusim.channels.qam import Qam, amplitudes
from gpusim.codes.polar.frames import Frames
from gpusim.kernels.compiler import system_compiler
from tests.helpers import CPU_BACKENDS, all_payloads, link_of

UNCODED = gpusim.PolarCode([1] * 64, systematic=True)


def test_the_labels_are_those_of_the_standard():
    s = 1 - 2.0 * all_payloads(4).T
    assert amplitudes(all_payloads(4)) == pytest.approx(
        s[0] * (8 - s[1] * (4 - s[2] * (2 - s[3]))) / 170**0.5
    )
    assert amplitudes(np.array([[0, 0], [0, 1], [1, 1]])) == pytest.approx(np.array([1, 3, -3]) / 10**0.5)


def test_the_demappers_by_hand():
    levels, received = np.array([1, 3, -1, -3]) / 10**0.5, 0.4
    likelihood = np.exp(-((received - 0.9 * levels) ** 2) / 0.2)
    for max_log, total in ((False, np.sum), (True, np.max)):
        ratios = [
            total(likelihood[a]) / total(likelihood[b]) for a, b in (([0, 1], [2, 3]), ([0, 2], [1, 3]))
        ]
        assert Qam(0.1, 4, 1, max_log).demapped(np.array(received), 0.9) == pytest.approx(np.log(ratios))


@pytest.mark.parametrize(
    ("channel", "settings"),
    [
        ("awgn", {"modulation": "qam256"}),
        ("rayleigh", {"modulation": "qam64", "demapper": "max_log", "coherence": 3}),
        ("rayleigh", {"modulation": "qpsk", "coherence": 5}),
    ],
)
def test_the_kernels_draw_the_oracles_llrs(channel, settings):
    link, frames = (
        link_of(gpusim.PolarCode([1] * 64, length=75, systematic=True), 9, channel, **settings),
        range(99),
    )
    found, expected = Frames(Cpu(system_compiler()), 0, link).draw(frames), link.send(frames)
    assert np.array_equal(found[0], expected[0]) and found[1] == pytest.approx(
        expected[1], rel=1e-4, abs=2e-4
    )


def gray_qam_ber(bits, ebn0):
    """Cho and Yoon (2002)."""
    side, total = 2 ** (bits // 2), 0
    for k in range(1, bits // 2 + 1):
        i = np.arange(side - side // 2**k)
        share = i * 2 ** (k - 1) / side
        tail = stats.norm.sf((2 * i + 1) * np.sqrt(3 * bits * ebn0 / (side**2 - 1)))
        total += ((-1.0) ** np.floor(share) * (2 ** (k - 1) - np.floor(share + 0.5)) * tail).sum() * 2 / side
    return total / (bits // 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("backend", "bits", "ebn0_db"),
    [("numpy", 2, 4), ("numpy", 4, 8), ("numpy", 6, 12), ("numpy", 8, 16), ("native", 8, 16)],
)
def test_uncoded_qam_meets_its_closed_form(backend, bits, ebn0_db):
    # 96 bits fill whole symbols of every size. Shortening a code of rate 1 leaves them uncoded.
    code = gpusim.PolarCode(np.arange(128) < 96, length=96, rate_matching="shorten", systematic=True)
    name, frames = "qpsk" if bits == 2 else f"qam{2**bits}", 40000
    counts = gpusim.simulate(
        code, esn0_db=ebn0_db + 10 * np.log10(bits), modulation=name, stop=Stop(None, frames), backend=backend
    )
    expected, off = (gray_qam_ber(bits, 10 ** (db / 10)) for db in (ebn0_db, ebn0_db + 0.1))
    assert counts.bit_errors / (96 * frames) == pytest.approx(expected, abs=(expected - off) / 3)


@pytest.mark.parametrize("backend", CPU_BACKENDS)
@pytest.mark.parametrize(("coherence", "branches"), [(4, 1), (2, 2), (1, 4)])
def test_block_fading_has_the_diversity_of_its_fades(backend, coherence, branches):
    frames, snr = 200_000, 10**0.3 / branches
    counts = gpusim.simulate(
        gpusim.PolarCode([0, 0, 0, 1]),
        3,
        channel="rayleigh",
        coherence=coherence,
        stop=Stop(None, frames),
        backend=backend,
    )
    expected = stats.binom.sf(branches - 1, 2 * branches - 1, (1 - np.sqrt(snr / (1 + snr))) / 2)
    assert stats.binomtest(counts.frame_errors, frames, expected).pvalue > 1e-3


@pytest.mark.parametrize("backend", CPU_BACKENDS)
def test_sc_on_the_erasure_channel_meets_its_closed_form(backend):
    # Each erased unfrozen bit is guessed, and a frame is right when all guesses are.
    mask, frames = np.bitwise_count(np.arange(16)) >= 2, 100_000
    erased = patterns = all_payloads(16).astype(bool)
    for stage in range(4):
        a, b = np.split(erased.reshape(len(erased), 2**stage, -1), 2, axis=2)
        erased = np.concatenate([a | b, a & b], axis=2).reshape(len(erased), 16)
    chance = np.where(patterns, 0.2, 0.8).prod(axis=1)
    expected = 1 - chance @ 0.5 ** erased[:, mask].sum(axis=1)
    counts = gpusim.simulate(
        gpusim.PolarCode(mask), channel="bec", probability=0.2, stop=Stop(None, frames), backend=backend
    )
    assert stats.binomtest(counts.frame_errors, frames, expected).pvalue > 1e-3


@pytest.mark.parametrize("backend", CPU_BACKENDS)
def test_a_tie_on_the_bsc_errs_half_the_time(backend):
    counts = gpusim.simulate(
        gpusim.PolarCode([0, 0, 0, 1]),
        channel="bsc",
        probability=0.2,
        stop=Stop(None, 10**5),
        backend=backend,
    )
    expected = stats.binom.sf(2, 4, 0.2) + stats.binom.pmf(2, 4, 0.2) / 2
    assert stats.binomtest(counts.frame_errors, 10**5, expected).pvalue > 1e-3


@pytest.mark.parametrize("decoder", [Decoder(), Decoder("scl", 4)])
@pytest.mark.parametrize(("channel", "probability"), [("bsc", 0.07), ("bec", 0.4)])
def test_the_back_ends_agree_in_law_where_ties_are_common(decoder, channel, probability):
    code, point = gpusim.construct(64, 32, 2), {"channel": channel, "probability": probability}
    found = [
        gpusim.simulate(code, decoder=decoder, **point, stop=Stop(None, 20000), backend=each)
        for each in CPU_BACKENDS
    ]
    assert found[0].frame_errors > 2000
    assert stats.fisher_exact([[c.frame_errors, c.frames - c.frame_errors] for c in found]).pvalue > 0.01


def test_ml_errors_are_all_the_errors_of_a_list_of_every_codeword_and_some_of_scs():
    code, stop = gpusim.PolarCode(np.isin(np.arange(16), (7, 11, 13, 14, 15))), Stop(None, 20000)
    whole, sc = (
        gpusim.simulate(code, 0, each, stop=stop, backend="native") for each in (Decoder("scl", 32), "sc")
    )
    assert 0 < sc.ml_errors < sc.frame_errors and sc.ml_errors <= whole.ml_errors == whole.frame_errors


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"channel": "bsc", "ebn0_db": 1}, "by probability, not ebn0_db"),
        ({"probability": 0.1}, "by ebn0_db or esn0_db"),
        ({"channel": "bsc", "probability": 0.6}, "the most is 0.5"),
        ({"channel": "bec", "probability": 0.1, "modulation": "qpsk"}, "belongs to channel=awgn or rayleigh"),
        ({"ebn0_db": 1, "coherence": 4}, "belongs to channel=rayleigh"),
        ({"ebn0_db": 1, "esn0_db": 1}, "ebn0_db and esn0_db are given"),
    ],
)
def test_settings_that_do_not_go_together(settings, message):
    with pytest.raises(gpusim.InputError, match=message):
        gpusim.simulate(UNCODED, **settings)
