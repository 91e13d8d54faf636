import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import gpusim
from gpusim.analysis import sc_bound
from gpusim.analysis.index_errors import index_errors
from gpusim.channels import Awgn, Rayleigh
from gpusim.channels.atoms import Bsc, Erasure
from gpusim.channels.levels import Level
from gpusim.codes.nr.code import NRCode
from gpusim.construction.min_sum.evolution import error_scores, log_errors
from gpusim.construction.reliability import walk_tree
from gpusim.decoders.nodes import min_sum
from tests.analysis.helpers import every_word


def genie_errors(llrs):
    """(frames, N): 1 where an index's LLR is negative, and 1/2 where it is 0."""
    if llrs.shape[1] == 1:
        return (1 - np.sign(llrs)) / 2
    a, b = np.split(llrs, 2, axis=1)
    return np.hstack([genie_errors(min_sum(a, b)), genie_errors(a + b)])


def errors(positions, kinds, **options):
    return np.exp(log_errors(error_scores(positions, np.array(kinds), **options)))


@given(st.lists(st.integers(0, 3), min_size=8, max_size=8), st.sampled_from([0.1, 1e-3, 1e-6]), st.booleans())
def test_the_bsc_is_exact_with_any_rate_matching(kinds, p, summed):
    """Kinds 0 to 2 are sent that often, and 3 is shortened."""
    sources = np.repeat(np.arange(8), np.array(kinds) % 3)
    flips = every_word(sources.size).astype(float)
    llrs = (1 - 2 * flips) @ np.eye(8)[sources] + 1e3 * (np.array(kinds) == 3)
    expected = np.prod(np.where(flips, p, 1 - p), axis=1) @ genie_errors(llrs)
    twice = (Bsc(p, 2),) if summed else (Bsc(p),) * 2
    assert errors([(), (Bsc(p),), twice, None], kinds) == pytest.approx(expected, rel=1e-3, abs=1e-40)


def test_the_bec_follows_its_recursion():
    expected = walk_tree(0.4, 256, lambda z: 2 * z - z * z, np.square) / 2
    found, usable = errors([(Erasure(0.4),)], [0] * 256), (expected > 1e-39) & (expected < 0.49)
    assert found[usable] == pytest.approx(expected[usable], rel=1e-9, abs=0)


@pytest.mark.parametrize("variance", [2.0, 0.8, 0.45])
def test_closed_forms_hold_far_down_the_tail(variance):
    """The last index sums all 64 LLRs, down to 4e-33; the one before is a check node on two sums of 32."""
    found, half = errors([(Awgn(variance),)], [0] * 64, bins=256), special.ndtr(-np.sqrt(32 / variance))
    expected = [2 * half * (1 - half), special.ndtr(-np.sqrt(64 / variance))]
    assert found[-2:] == pytest.approx(expected, rel=3e-3, abs=0)
    assert (
        1 < sc_bound(gpusim.PolarCode(np.arange(64) == 63), 10 * np.log10(32 / variance)) / expected[1] < 1.1
    )


@pytest.mark.parametrize("law", [Awgn(0.7), Rayleigh(0.5)])
def test_each_index_matches_a_genie_aided_simulation(law):
    rng, shape = np.random.default_rng(0), (50_000, 45)
    code = gpusim.PolarCode(np.ones(32), length=45)
    gains = np.sqrt(rng.exponential(size=shape)) if law.name == "rayleigh" else 1
    (llrs,) = code.block_llrs(gains * (gains + rng.normal(size=shape) * np.sqrt(law.noise_variance)))
    expected = index_errors(code, law, bins=64)
    counts = genie_errors(llrs).sum(axis=0).astype(int)
    tails = special.bdtr(counts, shape[0], expected), special.bdtrc(counts - 1, shape[0], expected)
    assert np.min(tails) > 1e-4


def test_numpy_gives_the_same():
    positions, kinds = [(), (Rayleigh(0.3),), (Awgn(0.2),) * 2, None], [0] * 3 + [1] * 40 + [2] * 15 + [3] * 6
    assert errors(positions, kinds, compiled=False) == pytest.approx(
        errors(positions, kinds), rel=1e-6, abs=0
    )


def test_pruning_only_raises_what_is_negligible():
    code, law = gpusim.construct(512, 256, 2), Awgn(0.35)
    pruned, whole = index_errors(code, law), index_errors(code, law, negligible=0)
    assert (pruned > whole).any() and (pruned >= whole).all() and (pruned - whole < 1e-6 * whole.max()).all()


# From an independent evolution on one uniform grid, confirmed by importance sampling.
@pytest.mark.parametrize(
    ("design", "ebn0_db", "bler"),
    [((256, 128, 4), 7.5, 2.40e-14), ((4096, 2048, 2.5), 4.5, 2.46e-9), ((16384, 5461, 1.5), 3.5, 1.86e-11)],
)
def test_known_rates(design, ebn0_db, bler):
    assert 1 < sc_bound(gpusim.construct(*design), ebn0_db) / bler < 1.025


@pytest.mark.parametrize(
    ("make", "point"),
    [
        (lambda: gpusim.construct(128, 64, 4), {"ebn0_db": 4.5}),
        pytest.param(
            lambda: NRCode("uplink", 40, 100), {"ebn0_db": 9, "channel": "rayleigh"}, marks=pytest.mark.slow
        ),
        pytest.param(
            lambda: NRCode("downlink", 8, 108),
            {"probability": 0.06, "channel": "bsc"},
            marks=pytest.mark.slow,
        ),
    ],
)
def test_the_bound_lies_just_above_simulation(make, point):
    counts = gpusim.simulate(make(), decoder="sc", stop=gpusim.Stop(frame_errors=2000), **point)
    assert counts.bler_low < sc_bound(make(), **point) < 1.6 * counts.bler


@pytest.mark.parametrize(
    "settings", [{}, {"length": 900, "rate_matching": "shorten"}, {"channel": "rayleigh"}]
)
def test_the_constructor_gives_the_least_bound(settings):
    settings, channel = {"length": 1024, "info_bits": 400} | settings, settings.get("channel", "awgn")
    level = Level("ebn0_db", 3 if channel == "awgn" else 5)
    own, other = (gpusim.Design(**settings, constructor=name).at(level) for name in ("min_sum_de", "aga4"))
    assert own.sc_bound == pytest.approx(sc_bound(own.code, level.value, channel=channel), rel=1e-6, abs=0)
    assert own.sc_bound < sc_bound(other.code, level.value, channel=channel)


@pytest.mark.parametrize("ebn0_db", [-100, -20, 0, 12, 25, 100])
def test_the_order_is_sound_at_any_noise(ebn0_db):
    """Setting a bit of an index never makes it worse."""
    rank = np.argsort(gpusim.Design(256, 128, constructor="min_sum_de").reliability(ebn0_db).order)
    assert all((rank[np.arange(256) | 1 << bit] <= rank).all() for bit in range(8))
