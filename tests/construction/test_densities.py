import functools
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import gpusim
from gpusim.channels import Awgn, channel_at
from gpusim.construction import rca
from gpusim.construction.densities import tree
from gpusim.construction.densities.evolution import DensityEvolution
from gpusim.construction.densities.tal_vardy import TalVardy
from gpusim.construction.positions import PositionLaws
from gpusim.construction.registry import constructor_named
from gpusim.construction.reliability import walk_tree
from gpusim.decoders.nodes import box_plus
from gpusim.support import progress
from tests.construction.laws import Mixture
from tests.helpers import all_payloads

CHANNELS = [channel_at("awgn", 1, 0.5), channel_at("rayleigh", 3, 0.5)]


def bound_mixture(weights, crossovers, length, mu):
    return TalVardy(mu).compute(PositionLaws.equal(Mixture(tuple(weights), tuple(crossovers)), length))


@pytest.fixture(params=["compiled", "numpy"])
def either_way(request, monkeypatch):
    if request.param == "numpy":
        monkeypatch.setenv("CXX", "no-such-compiler")


@given(
    st.sampled_from(["awgn", "rayleigh"]), st.floats(-40, 40), st.integers(1, 8), st.sampled_from([4, 6, 32])
)
def test_lower_is_below_upper(name, ebn0_db, stages, mu):
    bounds = TalVardy(mu).compute(PositionLaws.equal(channel_at(name, ebn0_db, 0.5), 2**stages))
    assert np.isfinite(bounds.score).all() and np.isfinite(bounds.log10_pe_lower).all()
    assert (bounds.log10_pe_lower <= bounds.log10_pe).all()


@pytest.mark.parametrize("channel", CHANNELS)
def test_the_gap_narrows_as_mu_grows_and_holds_density_evolution(channel):
    evolved = DensityEvolution().compute(PositionLaws.equal(channel, 512)).log10_pe
    resolved, gaps, undecided = evolved > -16, [], []
    for mu in (8, 32, 128, 256):
        bounds = TalVardy(mu).compute(PositionLaws.equal(channel, 512))
        gaps.append((10**bounds.log10_pe - 10**bounds.log10_pe_lower).sum())
        undecided.append(bounds.undecided(256))
        assert (evolved < bounds.log10_pe + 0.002)[resolved].all()
        assert (evolved > bounds.log10_pe_lower - 0.002)[resolved].all()
    assert gaps == sorted(gaps, reverse=True) and gaps[-1] < gaps[0] / 100
    assert undecided[0] > 4 >= undecided[-1]


def test_beyond_its_resolution_density_evolution_keeps_the_partial_order():
    found = DensityEvolution().compute(PositionLaws.equal(channel_at("awgn", 4, 0.5), 1024))
    index = np.arange(1024)
    assert found.log10_pe.min() < -500
    for bit in range(10):
        assert (found.score[index | 1 << bit] >= found.score).all()


@pytest.mark.parametrize("erasure", [0.01, 0.5, 0.97])
def test_both_bounds_are_exact_on_an_erasure_channel(either_way, erasure):
    exact = walk_tree(np.log(erasure), 512, lambda e: e + np.log(2 - np.exp(e)), lambda e: 2 * e)
    bounds = bound_mixture([erasure, 1 - erasure], [0.5, 0], 512, mu=8)
    for found in (bounds.log10_pe, bounds.log10_pe_lower):
        assert found == pytest.approx((exact - np.log(2)) / np.log(10), rel=1e-9)


def brute_force(weights, crossovers, length):
    """Each subchannel's error probability, from every input and every output."""
    given_zero = np.concatenate(
        [np.multiply(weights, np.subtract(1, crossovers)), np.multiply(weights, crossovers)]
    )
    rows = np.array([given_zero, np.roll(given_zero, len(weights))])
    codewords = gpusim.encode(gpusim.PolarCode([1] * length), all_payloads(length))
    joint = np.array([functools.reduce(np.kron, rows[codeword]) for codeword in codewords]) / 2**length
    return np.array(
        [joint.reshape(2**i, 2, -1, joint.shape[1]).sum(axis=2).min(axis=1).sum() for i in range(length)]
    )


@pytest.mark.parametrize(
    ("weights", "crossovers", "length"),
    [([0.3, 0.7], [0.3, 0.04], 8), ([0.2, 0.3, 0.5], [0.45, 0.2, 0.01], 4)],
)
def test_the_bounds_bracket_brute_force(either_way, weights, crossovers, length):
    exact = np.log10(brute_force(weights, crossovers, length))
    for mu in (4, 6, 8, 256):
        bounds = bound_mixture(weights, crossovers, length, mu)
        assert (bounds.log10_pe_lower <= exact).all() and (exact <= bounds.log10_pe).all()
    assert bounds.log10_pe == pytest.approx(bounds.log10_pe_lower, rel=1e-5)


@pytest.mark.parametrize("channel", CHANNELS)
def test_all_agree_with_genie_aided_sc(channel):
    random, frames = np.random.default_rng(5), 100_000
    gain = np.sqrt(random.exponential(size=(frames, 32))) if channel.name == "rayleigh" else 1
    llr = (
        channel.llr_mean
        * gain
        * (gain + np.sqrt(channel.noise_variance) * random.standard_normal((frames, 32)))
    )
    for stage in range(5):
        a, b = np.split(llr.reshape(frames, 2**stage, -1), 2, axis=2)
        llr = np.concatenate([box_plus(a, b), a + b], axis=2)
    errors = (llr.reshape(frames, 32) < 0).sum(axis=0)
    bounds = TalVardy().compute(PositionLaws.equal(channel, 32))
    for log10_pe in (
        bounds.log10_pe,
        bounds.log10_pe_lower,
        DensityEvolution().compute(PositionLaws.equal(channel, 32)).log10_pe,
    ):
        assert (
            min(stats.binomtest(k, frames, 10**p).pvalue for k, p in zip(errors, log10_pe, strict=True))
            > 1e-4
        )
    if channel.name == "awgn":
        assert 10 ** rca.Rca().reliability(channel, 32).log10_pe[errors > 300] == pytest.approx(
            errors[errors > 300] / frames, rel=0.15
        )


@pytest.mark.parametrize("constructor", [TalVardy(32), DensityEvolution(256)])
def test_numpy_gives_what_the_compiled_code_gives(monkeypatch, constructor):
    compiled = constructor.compute(PositionLaws.equal(CHANNELS[1], 64))
    monkeypatch.setattr(tree, "compiled", lambda file: None)
    assert constructor.compute(PositionLaws.equal(CHANNELS[1], 64)).log10_pe == pytest.approx(
        compiled.log10_pe, rel=1e-6
    )


@pytest.mark.parametrize("mean", [1e-3, 0.3, 2, 40, 5000, 2e4])
def test_rca_adds_reciprocal_means_at_a_check_node(mean):
    def reciprocal(mean):
        target = -Awgn(2 / mean).capacity_logit()
        return np.exp(
            optimize.brentq(lambda x: Awgn(2 * np.exp(-x)).capacity_logit() - target, -100, 15, xtol=1e-13)
        )

    found = np.exp(rca.check_node_log(np.log([mean])))[0]
    if mean < 100:
        assert found == pytest.approx(reciprocal(2 * reciprocal(mean)), rel=1e-6)
    else:  # the reciprocal mean underflows, and doubling it doubles 1 - C
        assert Awgn(2 / mean).capacity_logit() - Awgn(2 / found).capacity_logit() == pytest.approx(
            np.log(2), rel=1e-4
        )


@pytest.mark.parametrize(("name", "sigma"), [("N1024_awgn_s0.794", 0.794), ("N4096_awgn_s0.692", 0.692)])
@pytest.mark.slow
def test_aff3cts_tal_vardy_files_differ_only_in_near_ties(reference_data, name, sigma):
    order = np.array((reference_data / f"orderings/{name}.pc").read_text().split()[3:], int)
    bounds, count = TalVardy().compute(PositionLaws.equal(Awgn(sigma**2), order.size)), order.size // 2
    theirs = np.isin(np.arange(order.size), order[:count])
    differing = bounds.log10_pe[theirs != bounds.best(count)]
    assert differing.size <= order.size // 256
    assert (abs(differing - bounds.log10_pe[bounds.order[count]]) < 0.3).all()


def test_the_cache_serves_repeats_and_survives_damage(tmp_path, monkeypatch):
    monkeypatch.setenv("GPUSIM_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(tree, "compiled", lambda file: None)

    def construct(mu=8, channel=CHANNELS[0], length=16):
        reports = []
        with progress.listening(lambda what, fraction: reports.append(fraction)):
            return TalVardy(mu).reliability(channel, length).log10_pe_lower.tolist(), reports[-1:]

    first, computed = construct()
    assert computed == [1] and construct() == (first, [])
    (entry,) = (tmp_path / "constructions").iterdir()
    content = entry.read_bytes()
    for damaged in (b"", content[:100], content[:300] + bytes([content[300] ^ 1]) + content[301:]):
        entry.write_bytes(damaged)
        assert construct() == (first, [1])
    for mu, channel, length in itertools.islice(itertools.product((8, 10), CHANNELS, (16, 32)), 1, None):
        assert construct(mu, channel, length)[1] == [1]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("tal_vardy", {"mu": 33}, "must be even"),
        ("tal_vardy", {"mu": 2}, "too small"),
        ("de", {"bins": 1e9}, "too large"),
        ("de", {"bins": 2**17}, "GiB of memory"),
    ],
)
def test_refusals(monkeypatch, name, options, message):
    monkeypatch.setattr("gpusim.support.machine.memory_budget", lambda: 2**31)
    with pytest.raises(gpusim.InputError, match=message):
        constructor_named(name, **options)
