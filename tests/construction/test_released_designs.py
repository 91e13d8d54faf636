"""Designs that commit efe087d, the first release, could make."""

import pytest

from gpusim import Design
from gpusim.simulation.waterfall import auto_levels

# The first two points of auto; and at the fourth, the code's fingerprint and its SC bound.
RELEASED = [
    ((1024, 341), {"constructor": "aga4", "channel": "awgn"}, [1.25, 1.5], "9136312581e6", 1.82916784e-02),
    ((8192, 6000), {"constructor": "chung", "channel": "awgn"}, [2.5, 2.6], "0066766f203b", 2.78878861e-02),
    ((128, 10), {"constructor": "ega", "channel": "rayleigh"}, [1.0, 2.0], "5360a484d183", 1.53534924e-02),
    (
        (2048, 1024),
        {"constructor": "rca", "channel": "rayleigh"},
        [3.75, 4.0],
        "dee700019400",
        3.27604659e-02,
    ),
    ((32, 31), {"constructor": "bec", "channel": "awgn"}, [4.5, 5.0], "fa1df710bd45", 2.76350591e-02),
    (
        (256, 100),
        {"constructor": "de", "channel": "rayleigh", "bins": 256},
        [3.0, 3.5],
        "0db68b7338e3",
        2.33318088e-02,
    ),
    (
        (256, 100),
        {"constructor": "tal_vardy", "channel": "awgn", "mu": 16},
        [1.5, 2.0],
        "342be6db4724",
        1.10895175e-02,
    ),
]


@pytest.mark.parametrize(("size", "settings", "points", "fingerprint", "sc_bound"), RELEASED)
def test_they_keep_their_points_and_their_codes(size, settings, points, fingerprint, sc_bound):
    design = Design(*size, **settings)
    levels = auto_levels(design, "ebn0_db", False)
    designed = design.at(levels[3])
    assert [level.value for level in levels[:2]] == points
    assert designed.code.fingerprint.startswith(fingerprint)
    assert designed.sc_bound == pytest.approx(sc_bound, rel=1e-6)
