import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpusim.channels import channel_at, equivalent_awgn
from gpusim.construction.approximate_phi import AGA2, AGA3, AGA4, CHUNG
from gpusim.construction.exact_phi import EXACT
from gpusim.construction.registry import PHIS, constructor_named

# t, ln phi(t), f_c(t), from an independent 30-digit quadrature.
EXACT_VALUES = [
    (1e-6, -4.99999875e-7, 4.99999500001e-13),
    (1e-3, -4.99875124818e-4, 4.99500665668e-7),
    (0.02, -9.95097188538e-3, 1.96103571897e-4),
    (0.1, -0.0488595827206, 4.55809753099e-3),
    (0.5, -0.228224268368, 0.0867975325504),
    (1, -0.430957400045, 0.27683363924),
    (2, -0.799398072025, 0.822341816483),
    (5, -1.77908201831, 3.10167478803),
    (10, -3.25806344297, 7.67566795653),
    (20, -6.02758314686, 17.4549000898),
    (100, -26.7537820637, 97.2800456021),
    (1e3, -252.88396804, 997.232925978),
    (1e5, -25005.1841225, 99997.2274667),
]


def test_exact_phi_and_check_node():
    mean, log_phi, child = np.array(EXACT_VALUES).T
    assert EXACT.log(mean) == pytest.approx(log_phi, rel=1e-9, abs=0)
    assert EXACT.check_node(mean) == pytest.approx(child, rel=1e-9, abs=0)


def chung(t):
    first = mpmath.exp(-0.4527 * t**0.86 + 0.0218)
    return first if t < 10 else mpmath.sqrt(mpmath.pi / t) * mpmath.exp(-t / 4) * (1 - 10 / (7 * t))


def aga2(t):
    return mpmath.exp(0.0116 * t**2 - 0.4212 * t if t <= 7.0633 else -0.2944 * t - 0.3169)


def aga3(t):
    if t <= 0.6357:
        return mpmath.exp(0.06725 * t**2 - 0.4908 * t)
    return chung(t) if t <= 9.2254 else mpmath.exp(-0.2832 * t - 0.4254)


def aga4(t):
    if t <= 0.1910:
        return mpmath.exp(0.1047 * t**2 - 0.4992 * t)
    return 0.9981 * mpmath.exp(0.05315 * t**2 - 0.4795 * t) if t <= 0.7420 else aga3(t)


@pytest.mark.parametrize(("phi", "formula"), [(CHUNG, chung), (AGA2, aga2), (AGA3, aga3), (AGA4, aga4)])
@pytest.mark.parametrize("mean", [1e-4, 0.1, 0.5, 0.7, 3, 9, 11, 40, 5000])
def test_check_node_solves_the_papers_equation(phi, formula, mean):
    child = float(phi.check_node(np.array([float(mean)]))[0])
    with mpmath.workdps(40):
        parent = formula(mpmath.mpf(mean))
        ratio = formula(mpmath.mpf(child)) / (parent * (2 - parent))
    shortcut = getattr(phi, "shortcut", None)
    assert float(ratio) == pytest.approx(1, abs=0.04 if shortcut and mean > shortcut[0] else 1e-9)


def test_chung_keeps_its_flaw():
    assert CHUNG.check_node(np.geomspace(1e-9, 0.1, 200)).min() == pytest.approx(0.0293896, abs=1e-6)


@pytest.mark.parametrize("name", [*PHIS, "bec"])
@pytest.mark.parametrize("ebn0_db", [-60, 1, 60])
def test_long_codes_stay_finite_and_keep_their_ends(name, ebn0_db):
    found = constructor_named(name).reliability(channel_at("awgn", ebn0_db, 1 / 3), 2**16)
    assert np.isfinite(found.score).all() and np.isfinite(found.log10_pe).all()
    assert np.array_equal(np.sort(found.order), np.arange(2**16))
    if name != "chung":
        assert list(found.order[[0, 1, -2, -1]]) == [2**16 - 1, 2**16 - 2, 1, 0]


@given(st.sampled_from(["ega", "bec"]), st.integers(1, 13), st.floats(-20, 25))
def test_exact_methods_obey_the_partial_order(name, stages, ebn0_db):
    rank = np.argsort(constructor_named(name).reliability(channel_at("awgn", ebn0_db, 0.5), 2**stages).order)
    index = np.arange(2**stages)
    for bit in range(stages):
        clear = index[index >> bit & 1 == 0]
        assert (rank[clear | 1 << bit] < rank[clear]).all()
        if bit:
            movable = clear[clear >> (bit - 1) & 1 == 1]
            assert (rank[movable + (1 << (bit - 1))] < rank[movable]).all()


def test_the_index_is_the_path_in_the_tree():
    channel = channel_at("awgn", 0, 0.5)  # a mean LLR of 2
    means = np.exp(constructor_named("ega").reliability(channel, 4).log_llr_mean)
    assert means[[1, 3]] == pytest.approx([2 * 0.822341816483, 8])


def test_bec_is_the_closed_form():
    channel = channel_at("rayleigh", 1, 0.5)
    e = 1 - channel.capacity()
    worse = 2 * e - e * e
    erasures = [2 * worse - worse**2, worse**2, 2 * e**2 - e**4, e**4]
    assert 2 * 10 ** constructor_named("bec").reliability(channel, 4).log10_pe == pytest.approx(erasures)


def test_fading_designs_for_the_awgn_channel_of_equal_capacity():
    found = constructor_named("aga4").reliability(channel_at("rayleigh", 2, 1 / 3), 64)
    assert math.exp(found.log_llr_mean[-1]) == pytest.approx(64 * 2 / 1.267949, rel=1e-6)
    assert equivalent_awgn(channel_at("awgn", 0, 0.5)).noise_variance == 1
