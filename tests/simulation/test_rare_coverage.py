"""Over 200 seeds, the 95% interval of a run with the default stopping rule holds the truth."""

import numpy as np
import pytest
from scipy import stats

import gpusim
from gpusim import Decoder, Stop

pytestmark = pytest.mark.slow


def run(code, ebn0_db, decoder, seed, **settings):
    return gpusim.simulate(
        code, ebn0_db, decoder, estimator="rare", backend="native", threads=1, seed=seed, **settings
    )


def assert_covers(truth, *point):
    runs = [run(*point, seed) for seed in range(200)]
    held = np.mean([each.bler_low <= truth <= each.bler_high for each in runs])
    mean, widths = np.mean([each.bler for each in runs]), [each.bler_high / each.bler_low for each in runs]
    print(f"held {held:.3f}, mean over truth {mean / truth:.3f}, median width {np.median(widths):.2f}")
    assert held >= 0.9 and max(widths) < 1.5 and mean / truth == pytest.approx(1, rel=0.05)


def test_sc():
    assert_covers(2.40e-14, gpusim.construct(256, 128, 4), 7.5, "sc")  # by min-sum density evolution


def test_a_list_on_its_floor():
    floor = 6 * stats.norm.sf(np.sqrt(8 * 10**0.8))  # six words of weight 8
    assert_covers(floor, gpusim.construct(128, 64, 3.5, crc="0xFA7"), 8, Decoder("scl", 8))


def test_a_list_in_its_waterfall():
    """Nearly all errors there lose the word sent. The truth is a long run, which plain counting confirms."""
    point = gpusim.construct(128, 64, 3.5, crc="crc16"), 4.75, Decoder("scl", 8)
    long = run(*point, 1000, stop=Stop(relative_error=0.02))
    plain = gpusim.simulate(*point, stop=Stop(300), backend="native", threads=1)
    print(long.bler, plain.bler, plain.frames)
    assert long.per_frame("ml_errors") < long.bler / 20 and plain.bler_low < long.bler < plain.bler_high
    assert_covers(long.bler, *point)
