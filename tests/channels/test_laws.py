"""The laws against the stages' own LLRs, and the bounds against closed forms."""

import numpy as np
import pytest
from scipy import optimize, stats

from gpusim import InputError, analysis
from gpusim.channels import Rayleigh
from gpusim.channels.laws import bit_laws, capacity_and_dispersion, outage
from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.channels.repeats import repeated

SYMBOLS = 40_000


def signed_llrs(medium, level):
    """(symbols, bits): positive where the decision is right."""
    bits = np.random.default_rng(2).integers(0, 2, (SYMBOLS // 100, 100 * medium.symbol_bits), np.uint8)
    llrs = medium.at(level, 1.0).llrs((5, 6), np.arange(len(bits), dtype=np.uint64), bits)
    return (llrs * (1.0 - 2.0 * bits)).reshape(SYMBOLS, -1)


@pytest.mark.parametrize(
    ("medium", "esn0_db"),
    [
        (Medium("awgn", "qam16"), 7),
        (Medium("awgn", "qam64", "max_log"), 5),
        (Medium("rayleigh", "qpsk"), 3),
        (Medium("rayleigh", "qam16", "max_log"), 9),
        (Medium("rayleigh", "qam256"), 18),
    ],
)
def test_each_level_has_the_law_of_the_demappers_output(medium, esn0_db):
    level = Level("esn0_db", esn0_db)
    llrs = signed_llrs(medium, level)
    for k, law in enumerate(bit_laws(medium, level, 1.0)):
        shares = np.array([0.02, 0.1, 0.3, 0.5, 0.8, 0.97])
        places = np.quantile(llrs[:, 2 * k : 2 * k + 2], shares)
        assert law.probability_below(places) == pytest.approx(shares, abs=0.008)
        assert law.probability_above(places[-2:]) == pytest.approx(1 - shares[-2:], abs=0.008)
    if medium.demapper == "exact":
        information = (1 - np.logaddexp(0, -llrs) / np.log(2)).sum(axis=1)
        capacity, dispersion = capacity_and_dispersion(medium, level, 1.0)
        assert capacity == pytest.approx(information.mean(), abs=3 * stats.sem(information))
        assert dispersion == pytest.approx(information.var(), rel=0.04)
        laws = bit_laws(medium, level, 1.0)
        assert capacity == pytest.approx(2 * sum(law.capacity() for law in laws))


@pytest.mark.parametrize("esn0_db", [0, 12, 24])
def test_the_bit_errors_of_16_qam_have_their_closed_form(esn0_db):
    q1, q3, q5 = stats.norm.sf(np.array([1, 3, 5]) * np.sqrt(10 ** (esn0_db / 10) / 5))
    laws = bit_laws(Medium("awgn", "qam16", "max_log"), Level("esn0_db", esn0_db), 1.0)
    found = [float(law.probability_below(np.array(0.0))) for law in laws]
    assert found == pytest.approx([(q1 + q3) / 2, (2 * q1 + q3 - q5) / 2], rel=1e-6, abs=0)


@pytest.mark.parametrize("copies", [2, 5])
def test_repetition_under_fading_is_maximal_ratio_combining(copies):
    once = np.exp(Rayleigh(0.4).log_error_probability())
    exact = stats.binom.sf(copies - 1, 2 * copies - 1, once)
    assert np.exp(repeated([Rayleigh(0.4)], [copies]).log_error_probability()) == pytest.approx(
        exact, rel=2e-3
    )


def test_atoms_belong_to_neither_tail():
    (law,) = bit_laws(Medium("bec"), Level("probability", 0.25), 1.0)
    assert (law.probability_below(np.array([0, 1e-9, 1e9])) == [0, 0.25, 0.25]).all()
    assert (law.probability_above(np.array([0, 1e9])) == 0.75).all()


@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_qpsk_is_bpsk_twice(channel):
    assert analysis.capacity(channel, 2, 0.5, modulation="qpsk") == pytest.approx(
        2 * analysis.capacity(channel, 2, 0.5), rel=1e-5
    )
    loss = analysis.dispersion_bound(channel, 256, 128, 1e-3, modulation="qpsk") - analysis.dispersion_bound(
        channel, 256, 128, 1e-3
    )
    assert abs(loss) < 1e-4 if channel == "awgn" else 0.05 < loss < 0.3  # two bits share each fade


@pytest.mark.parametrize("log_term", [False, True])
def test_the_bounds_on_the_bsc_and_the_bec(log_term):
    moments = {
        "bec": lambda p: (1 - p, p * (1 - p)),
        "bsc": lambda p: (1 - stats.entropy([p, 1 - p], base=2), p * (1 - p) * np.log2(1 / p - 1) ** 2),
    }
    for channel, of in moments.items():
        assert (
            analysis.capacity(channel, 0.1, 0.5),
            analysis.dispersion(channel, 0.1, 0.5),
        ) == pytest.approx(of(0.1))
        capacity, dispersion = of(analysis.dispersion_bound(channel, 512, 200, 1e-3, log_term=log_term))
        assert 512 * capacity - np.sqrt(512 * dispersion) * stats.norm.isf(
            1e-3
        ) + log_term * 4.5 == pytest.approx(200)


def test_the_outage_of_one_fade():
    threshold = optimize.brentq(lambda db: analysis.capacity("awgn", db, 1) - 0.6, -10, 10)
    found = outage(Medium("rayleigh", coherence=64), Level("esn0_db", 20), 1.0, 64, 0.6)
    assert found == pytest.approx(-np.expm1(-(10 ** ((threshold - 20) / 10))), rel=0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: analysis.capacity("bsc", 0.1, 0.5, modulation="qam16"), "modulation belongs to"),
        (lambda: analysis.capacity("bsc", 0.7, 0.5), "the most is 0.5"),
        (lambda: analysis.capacity("python", 1, 0.5), "choose from awgn"),
        (lambda: analysis.dispersion_bound("awgn", 1024, 2, 0.1, log_term=True), "no solution"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
