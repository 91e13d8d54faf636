"""Designs for positions of unequal laws, against genie-aided SC on the very frames of the chain."""

import itertools

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import gpusim
from gpusim.channels import Awgn
from gpusim.channels.atoms import PUNCTURED, SHORTENED, Bsc
from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.codes.polar.block import transform
from gpusim.construction.approximate_phi import AGA4, SegmentedPhi
from gpusim.construction.densities import tree
from gpusim.construction.fixed_design import FixedDesign
from gpusim.construction.positions import Placement, PositionLaws
from gpusim.construction.registry import as_constructor, constructor_named
from tests.construction.laws import Mixture
from tests.helpers import all_payloads

FRAMES = 30_000
CASES = {
    "punctured": (23, "puncture", Medium(), Level("esn0_db", -1)),
    "shortened": (21, "shorten", Medium("rayleigh"), Level("esn0_db", 0)),
    "repeated": (21, "repeat", Medium("rayleigh"), Level("esn0_db", -1)),
    "bsc": (22, "repeat", Medium("bsc"), Level("probability", 0.12)),
    "bec": (27, "puncture", Medium("bec"), Level("probability", 0.4)),
    "qam16": (32, "auto", Medium("awgn", "qam16"), Level("esn0_db", 6)),
    "qam64 shortened": (54, "shorten", Medium("awgn", "qam64"), Level("esn0_db", 10)),
    "qam256 repeated": (40, "repeat", Medium("rayleigh", "qam256"), Level("esn0_db", 15)),
}


def position_laws(code, medium, level):
    return Placement.of(code, medium).laws_at(level, code.rate)


def genie_errors(code, medium, level, frames=FRAMES, independent=False):
    """Each subchannel's error rate, a tie counting half. `independent` shuffles each position's frames."""
    payload, received = code.send(medium.at(level, code.rate), (3, 4), np.arange(frames, dtype=np.uint64))
    llr = np.clip(code.block_llrs(received)[0], -1e4, 1e4) * (1.0 - 2.0 * code.block_codewords(payload)[0])
    llr = np.random.default_rng(0).permuted(llr, axis=0) if independent else llr
    for stage in range(llr.shape[1].bit_length() - 1):
        a, b = np.split(llr.reshape(frames, 2**stage, -1), 2, axis=2)
        llr = np.concatenate([np.logaddexp(0, a + b) - np.logaddexp(a, b), a + b], axis=2).reshape(frames, -1)
    return (llr < -1e-9).mean(axis=0) + (abs(llr) <= 1e-9).mean(axis=0) / 2


def full_code(length, mode):
    return gpusim.construct(
        length,
        length if mode != "repeat" else 2 ** int(np.log2(length)),
        constructor="pw",
        rate_matching=mode,
    )


@pytest.mark.parametrize("case", [pytest.param(c, marks=[pytest.mark.slow] * (" " in c)) for c in CASES])
def test_the_estimates_agree_with_genie_aided_sc(case):
    length, mode, medium, level = CASES[case]
    code = full_code(length, mode)
    # The copies of a bit, and the bits of a symbol, are taken as independent; the next test measures the cost.
    found, laws = genie_errors(code, medium, level, independent=True), position_laws(code, medium, level)
    bounds = constructor_named("tal_vardy", mu=64).compute(laws)
    evolved = constructor_named("de", bins=1024).compute(laws)
    for log10_pe in (bounds.log10_pe, bounds.log10_pe_lower, evolved.log10_pe):
        expected = 10**log10_pe
        assert (abs(found - expected) <= 4 * np.sqrt(expected / FRAMES) + 2 / FRAMES).all()
    for name in ("ega", "aga4", "rca"):  # these take every law as Gaussian, so only their choice is judged
        order = constructor_named(name).reliability_for(laws).without(code.matching.pre_frozen).order
        best = np.sort(10 ** evolved.log10_pe[code.unfrozen])
        assert (10 ** evolved.log10_pe[order[: length // 2]]).sum() < 1.1 * best[: length // 2].sum()


@pytest.mark.slow
def test_designing_for_the_levels_pays_and_the_bound_holds_with_whole_symbols():
    medium, level = Medium("awgn", "qam64"), Level("ebn0_db", 8)
    designed = gpusim.Design(128, 64, constructor="de", bins=256, modulation="qam64").at(level)
    unfrozen = designed.code.unfrozen
    apart, whole = (genie_errors(designed.code, medium, level, independent=each) for each in (True, False))
    assert apart[unfrozen].sum() == pytest.approx(designed.sc_bound, rel=0.1)
    # The bits of a symbol share their noise, and with that the real chain does a little better.
    assert 0.7 < whole[unfrozen].sum() / designed.sc_bound < 1
    blind = constructor_named("ega").reliability(designed.channel, 128).best(64)
    assert whole[unfrozen].sum() < whole[blind].sum()


def test_a_5g_codes_bound_is_that_of_genie_aided_sc():
    for code, esn0_db in [(gpusim.NRCode("uplink", 20, 100), -2.5), (gpusim.NRCode("uplink", 40, 100), 0)]:
        level = Level("esn0_db", esn0_db)
        found = genie_errors(code, Medium(), level, 10_000)[code.unfrozen].sum()
        assert FixedDesign(code, Medium()).at(level).sc_bound == pytest.approx(found, rel=0.25)


@pytest.mark.parametrize(("length", "mode"), [(6, "puncture"), (5, "shorten"), (11, "repeat"), (8, "auto")])
def test_the_erasure_recursion_is_exact(length, mode):
    """A bit is lost if a word of its coset avoids every position that arrived."""
    code, erasure = full_code(length, mode), 0.3
    words = all_payloads(8)
    words = words[~words[:, code.matching.known].any(axis=1) & words.any(axis=1)]
    sent = transform(words)[:, slice(None) if code.sources is None else code.sources]
    lost = np.zeros(8)
    for arrived in all_payloads(length):
        hidden = np.unique(words[~(sent & arrived).any(axis=1)].argmax(axis=1))
        lost[hidden] += (1 - erasure) ** arrived.sum() * erasure ** (length - arrived.sum())
    for name in ("bec", "tal_vardy", "de", "pw"):
        design = gpusim.Design(length, 3, constructor=name, channel="bec", rate_matching=mode)
        assert 10 ** design.reliability(probability=erasure).log10_pe == pytest.approx(lost / 2, rel=1e-9)
    designed = gpusim.Design(length, 3, channel="bec", rate_matching=mode).at(Level("probability", erasure))
    assert designed.sc_bound == pytest.approx(lost[designed.code.unfrozen].sum() / 2)


@pytest.mark.parametrize("compiled", [True, False])
def test_the_bounds_bracket_brute_force(monkeypatch, compiled):
    if not compiled:
        monkeypatch.setattr(tree, "compiled", lambda file: None)
    laws = (Mixture((0.3, 0.7), (0.3, 0.04)), Bsc(0.11), Bsc(0.2, 2), PUNCTURED, SHORTENED)
    kinds, joint = np.array([3, 0, 1, 2, 0, 1, 0, 4]), np.ones((256, 1)) / 256
    for kind, bits in zip(kinds, transform(all_payloads(8)).T, strict=True):
        llrs, masses = laws[kind].atoms
        outputs = np.unique([llrs, -llrs])
        rows = np.array([(outputs[:, None] == sign * llrs) @ masses for sign in (1, -1)])
        joint = (joint[:, :, None] * rows[bits][:, None]).reshape(256, -1)
    exact = np.array([joint.reshape(2**i, 2, -1, joint.shape[1]).sum(2).min(1).sum() for i in range(8)])
    for mu in (4, 8, 256):
        bounds = constructor_named("tal_vardy", mu=mu).compute(PositionLaws(laws, kinds))
        assert (10**bounds.log10_pe_lower <= exact).all() and (exact <= 10**bounds.log10_pe).all()
    assert 10**bounds.log10_pe == pytest.approx(exact, rel=1e-4)
    assert 10 ** constructor_named("de").compute(PositionLaws(laws, kinds)).log10_pe == pytest.approx(
        exact, rel=0.01
    )


@pytest.mark.parametrize("means", [(1e-3, 0.5), (0.4, 3), (2, 60), (300, 310), (1e-50, 2)])
def test_a_check_node_of_two_means(means):
    def root(function, target):
        return np.exp(optimize.brentq(lambda x: function(np.exp(x)) - target, -200, 7, xtol=1e-13))

    def logit(mean):
        return Awgn(2 / mean).capacity_logit()

    def log_of_certainty(mean):  # ln E[tanh(L / 2)], which is ln E[tanh^2]
        spread = stats.norm(mean, np.sqrt(2 * mean))
        if mean < 10:
            return np.log(np.mean(np.tanh(spread.ppf((np.arange(400_000) + 0.5) / 400_000) / 2) ** 2))
        llr = np.linspace(-80, 80, 4001)
        return np.log1p(-0.04 * spread.pdf(llr) @ (2 / (1 + np.exp(llr))))

    laws = PositionLaws(tuple(Awgn(2 / mean) for mean in means), np.arange(2))
    ega, rca = (np.exp(constructor_named(name).reliability_for(laws).log_llr_mean) for name in ("ega", "rca"))
    assert ega[1] == rca[1] == pytest.approx(sum(means))
    assert log_of_certainty(ega[0]) == pytest.approx(sum(map(log_of_certainty, means)), rel=1e-4, abs=0)
    reciprocals = sum(root(logit, -logit(mean)) for mean in means)
    assert rca[0] == pytest.approx(root(logit, -logit(reciprocals)), rel=1e-5, abs=0)


@pytest.mark.parametrize("name", ["chung", "ega", "rca", "bec", "segments"])
def test_nearly_equal_inputs_give_what_equal_ones_do(name):
    """AGA-4's segments go without its shortcut, which is for equal inputs only."""
    constructor = (
        as_constructor(SegmentedPhi(AGA4.segments)) if name == "segments" else constructor_named(name)
    )
    kinds = np.random.default_rng(1).integers(0, 2, 256)
    nearly = constructor.reliability_for(PositionLaws((Awgn(0.9), Awgn(0.9 + 1e-9)), kinds))
    assert nearly.score == pytest.approx(constructor.reliability(Awgn(0.9), 256).score, rel=1e-5, abs=1e-5)


@pytest.mark.slow
@settings(max_examples=30)
@example(3, "repeat", ("awgn", "qam64"), 1.0)
@given(
    st.integers(2, 40),
    st.sampled_from(["shorten", "puncture", "repeat"]),
    st.sampled_from(
        [("awgn", "bpsk"), ("rayleigh", "qpsk"), ("awgn", "qam64"), ("bsc", "bpsk"), ("bec", "bpsk")]
    ),
    st.floats(0, 1),
)
def test_no_point_breaks_a_constructor(length, mode, link, quality):
    code, medium = full_code(length, mode), Medium(*link)
    value = (
        200 * quality - 100 if "esn0_db" in medium.axes else (0.5 + (link[0] == "bec") / 2) * 2e-7**quality
    )
    laws = position_laws(code, medium, Level(medium.axes[-1], value))
    for name, options in itertools.chain(
        ((name, {}) for name in ("aga4", "chung", "ega", "rca", "bec")),
        [("de", {"bins": 128}), ("tal_vardy", {"mu": 6})],
    ):
        found = constructor_named(name, **options).reliability_for(laws)
        assert not np.isnan(found.score).any() and (found.log10_pe <= np.log10(0.5) + 1e-9).all()
    assert (found.log10_pe_lower <= found.log10_pe).all() and laws.mean_channel.noise_variance > 0


def test_rate_matching_leaves_two_kinds_and_qam_is_refused_where_it_costs_too_much():
    for mode in ("shorten", "puncture", "repeat"):
        laws = position_laws(full_code(2741, mode), Medium(), Level("esn0_db", 0))
        assert max(first.size for first, _ in laws.pairings) == 2
    with pytest.raises(gpusim.InputError, match=r"constructor=de would follow .* choose constructor=rca"):
        gpusim.construct(2**16, 100, 3, constructor="de", modulation="qam64")
