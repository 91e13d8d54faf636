import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpusim
from gpusim import analysis
from gpusim.analysis import Segment, SegmentedPhi
from gpusim.analysis.logarithmic_error import accumulated
from gpusim.construction.approximate_phi import AGA2
from gpusim.construction.registry import as_phi

MEAN_AT_1_DB = 2 / 1.191492


def test_chungs_sets_are_the_papers():
    ((low, high),), ((zero, edge),) = analysis.polarization_sets("chung")
    assert (zero, edge, low, high) == pytest.approx(
        (0, 0.0147698, 0.0147698, (0.0218 / 0.4527) ** (1 / 0.86)), abs=1e-7
    )


def test_the_sets_of_a_users_function_follow_from_the_definitions():
    # For phi = c e^-t the PVS ends where phi = 1, and the PRS where 2 phi - phi^2 = phi(2t).
    sets = analysis.polarization_sets(lambda t: 1.1 * math.exp(-t))
    assert sets.pvs[0] == pytest.approx((math.log(2.1 / 2), math.log(1.1)))


def test_node_counts_agree_with_an_independent_computation():
    counts = [analysis.count_nodes("chung", MEAN_AT_1_DB, 10, means)[-1] for means in ("own", "exact", 0.03)]
    assert [(each.pvs, each.prs) for each in counts] == [(0, 0), (22, 342), (67, 80)]
    assert counts[2].prs_share == 80 / 1023


@pytest.mark.parametrize("name", ["ega", "aga2", "aga3", "aga4"])
def test_the_papers_schemes_follow_its_rules(name):
    assert analysis.check_rules(name)[:3] == (True, True, True)


def test_broken_rules_are_found():
    assert analysis.check_rules("chung")[:3] == (False, False, False)
    verdict = analysis.check_rules(lambda t: np.where(t < 3, 0.99, 0.98) * np.exp(-t / 3))
    assert verdict[:3] == (True, False, False)
    assert np.ravel(verdict.jumps) == pytest.approx([3, 0.98 / 0.99 - 1])


@given(st.floats(-200, 30), st.floats(-3, 3), st.integers(0, 10))
def test_the_cle_never_exceeds_its_bound(logit, error, levels):
    total, bound = accumulated(logit, logit + error, levels)
    assert 0 <= total <= bound * (1 + 1e-9) + 1e-9


def test_the_cle_of_one_level_by_hand():
    total, bound = accumulated(0, math.log(0.6 / 0.4), 1)
    assert (total, bound) == pytest.approx(
        (math.log2(0.36 / 0.25) + math.log2(0.84 / 0.75), 3 * math.log2(1.2))
    )


def test_the_cle_orders_the_schemes_as_the_paper_does():
    means = np.geomspace(0.01, 20, 40)
    worst = [analysis.cle(name, means).error.max() for name in ("chung", "aga2", "aga3", "aga4", "ega")]
    assert worst == sorted(worst, reverse=True) and worst[-1] == 0


def test_a_fit_follows_the_rules_and_is_closer_to_ega_than_aga4():
    fitted = analysis.fit_phi()
    assert analysis.check_rules(fitted) == (True, True, True, 1, [])
    exact, *others = (
        gpusim.construct(2**20, 2**20 // 3, 0.5, constructor=c).unfrozen for c in ("ega", fitted, "aga4")
    )
    assert np.count_nonzero(others[0] != exact) < 0.7 * np.count_nonzero(others[1] != exact)


def test_a_plain_function_constructs_what_its_segments_do():
    function = as_phi(
        lambda t: math.exp(0.0116 * t * t - 0.4212 * t if t <= 7.0633 else -0.2944 * t - 0.3169)
    )
    codes = [
        gpusim.construct(4096, 2000, 8, constructor=phi) for phi in (function, SegmentedPhi(AGA2.segments))
    ]
    assert codes[0] == codes[1]


@pytest.mark.parametrize(
    "make",
    [
        lambda: SegmentedPhi([Segment(1, linear=-1)]),
        lambda: SegmentedPhi([Segment(linear=0.1)]),
        lambda: SegmentedPhi([Segment(2, linear=-1), Segment(1, linear=-1), Segment(linear=-1)]),
        lambda: analysis.check_rules(lambda t: t),
        lambda: analysis.cle("bec", [1]),
    ],
)
def test_unusable_approximations(make):
    with pytest.raises(gpusim.InputError):
        make()


def test_the_dispersion_bound():
    assert analysis.dispersion_bound("awgn", 16384, 5461, 1e-3) == pytest.approx(-0.18586, abs=1e-5)
    limit = analysis.dispersion_bound("rayleigh", 300, 100, 0.5)
    assert analysis.capacity("rayleigh", limit, 1 / 3) == pytest.approx(1 / 3, abs=1e-6)
