import numpy as np
import pytest

import gpusim
from gpusim.analysis import Spectrum, spectrum
from gpusim.analysis.spectra.floors import ml_floor, ml_lower_bound
from gpusim.analysis.spectra.words import light_words
from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.codes.polar.code import PolarCode
from tests.analysis.helpers import every_payload, every_word, reed_muller


def ml_errors(code, llrs):
    """For each frame of the zero word, the chance that ML decoding fails, with ties drawn by lot."""
    metrics = llrs @ code.encode(every_payload(code))[1:].T.astype(float)
    return np.where((metrics < 0).any(axis=1), 1, 1 - 1 / (1 + (metrics == 0).sum(axis=1)))


def exact_ml(code, channel, p):
    hit = every_word(code.length).astype(float)
    chances = p ** hit.sum(axis=1) * (1 - p) ** (code.length - hit.sum(axis=1))
    return chances @ ml_errors(code, 1 - hit * (2 if channel == "bsc" else 1))


@pytest.mark.parametrize("channel", ["bsc", "bec"])
@pytest.mark.parametrize("length", [13, 16])
def test_exact_ml_lies_between_the_bounds(channel, length):
    code = PolarCode(reed_muller(1, 4), length=length, rate_matching="puncture")
    for p in 0.3, 0.03, 1e-6:
        point, truth = (Medium(channel), Level("probability", p), code.rate), exact_ml(code, channel, p)
        lower, upper = ml_lower_bound(light_words(code), *point), ml_floor(spectrum(code), *point)
        assert 0 < lower <= truth * (1 + 1e-9) and truth <= upper * (1 + 1e-9)
    assert channel == "bsc" or lower == pytest.approx(upper, rel=1e-4, abs=0)


@pytest.mark.parametrize("channel", ["bsc", "bec"])
@pytest.mark.parametrize("length", [5, 6])
def test_one_word_is_exact(channel, length):
    code = PolarCode([0, 1], length=length)
    floor = ml_floor(spectrum(code), Medium(channel), Level("probability", 0.1), code.rate)
    assert floor == pytest.approx(exact_ml(code, channel, 0.1))


@pytest.mark.parametrize(("channel", "ebn0_db"), [("awgn", 3), ("rayleigh", 5)])
@pytest.mark.parametrize("unfrozen", [[0, 0, 0, 1], reed_muller(1, 3)])
def test_simulated_ml_lies_between_the_bounds(channel, ebn0_db, unfrozen):
    code, rng = PolarCode(unfrozen, length=11), np.random.default_rng(0)
    gains = np.sqrt(rng.exponential(size=(300_000, 11))) if channel == "rayleigh" else 1
    noise = rng.normal(size=(300_000, 11)) / np.sqrt(2 * code.rate * 10 ** (ebn0_db / 10))
    rate, point = (
        ml_errors(code, gains * (gains + noise)).mean(),
        (Medium(channel), Level("ebn0_db", ebn0_db)),
    )
    lower, upper = (bound(light_words(code), *point, code.rate) for bound in (ml_lower_bound, ml_floor))
    assert upper / 5 < lower < rate * 1.05 and rate < upper * 1.05


@pytest.mark.parametrize(
    ("design", "crc", "ebn0_db", "counts", "floor"),
    [((128, 64, 3.5), "0xFA7", 8, {8: 6}, 3.62e-12), ((1024, 512, 2.5), "0xE21", 5, {16: 57}, 3.23e-11)],
)
def test_known_floors(design, crc, ebn0_db, counts, floor):
    words = light_words(gpusim.construct(*design, crc=crc), max_weight=max(counts))
    point = Medium(), Level("ebn0_db", ebn0_db), 0.5
    assert words.counts == counts
    assert ml_floor(words, *point) == pytest.approx(floor, rel=0.01, abs=0)
    assert 0.98 < ml_lower_bound(words, *point) / ml_floor(words, *point) <= 1


@pytest.mark.parametrize("medium", [Medium(modulation="qam16"), Medium("rayleigh", coherence=8)])
def test_no_floor_where_the_weight_does_not_decide(medium):
    assert ml_floor(Spectrum({4: 14}, 4, 4), medium, Level("ebn0_db", 5), 0.5) is None
