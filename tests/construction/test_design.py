import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import gpusim
from gpusim import Design, InputError
from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.cli.constructors import read_constructor
from gpusim.construction.fixed_design import FixedDesign
from gpusim.construction.lengths import warn_once
from gpusim.simulation.waterfall import auto_levels
from gpusim.support.roots import root_between
from tests.helpers import ROOT


class ByWeight:
    def reliability(self, channel, length):
        self.seen = channel.name, channel.noise_variance, length
        return gpusim.Reliability(np.bitwise_count(np.arange(length)), np.full(length, -99.0))


def rough_phi(mean):
    return np.exp(-0.4 * mean**0.9)


def noisy(codewords, ebn0_db, rate, rng):
    return 1.0 - 2.0 * codewords + rng.normal(size=codewords.shape)


@given(
    st.integers(2, 300),
    st.floats(0, 1),
    st.sampled_from(["auto", "shorten", "puncture"]),
    st.sampled_from(["aga4", "bec", "nr", "rm", ByWeight()]),
    st.sampled_from([{}, {"systematic": True}, {"convolution": 133}]),
)
def test_a_design_knows_its_code_beforehand(length, rate, mode, constructor, kind):
    design = Design(length, max(1, int(rate * length)), constructor=constructor, rate_matching=mode, **kind)
    code = design.code(ebn0_db=2)
    assert code.described.items() <= design.described.items() and code.designed_for == Medium()
    assert code.shape[:5] == design.shape[:5] and code.shape.systematic == design.shape.systematic
    assert (design.reliability(ebn0_db=2).best(code.info_bits) == code.unfrozen).all()
    payload = np.random.default_rng(0).integers(0, 2, (4, code.info_bits))
    assert (
        gpusim.decode(code, 9 - 18.0 * gpusim.encode(code, payload), backend="numpy").payload == payload
    ).all()


def test_python_and_the_command_line_name_a_constructor_alike():
    phi = f"{__name__}.rough_phi"
    for keywords, section, options in [
        ({"constructor": "tal_vardy"}, {"name": "tal_vardy", "mu": 256.0}, "mu=256"),
        ({"design_ebn0_db": 2.5}, {"name": "aga4", "design_ebn0_db": 2.5}, "designed at 2.5 dB"),
        ({"design_esn0_db": -1}, {"name": "aga4", "design_esn0_db": -1}, "designed at Es/N0 -1 dB"),
        ({"constructor": rough_phi}, {"name": "python", "phi": phi}, f"phi={phi}"),
    ]:
        ours, theirs = Design(64, 32, **keywords), Design(64, 32, **read_constructor(section))
        assert (ours.described, ours.digest) == (theirs.described, theirs.digest)
        assert ours.described["options"] == options and bool(ours.digest) == ("phi" in section)


def test_a_design_point_fixes_the_code_on_whatever_channel_the_design_is_put():
    design = Design(200, 100, constructor="bec", design_probability=0.4).on(Medium("bec"))
    code = gpusim.construct(200, 100, probability=0.4, channel="bec", constructor="bec")
    assert design.code() == design.at(Level("probability", 0.05)).code == code
    assert code != gpusim.construct(200, 100, probability=0.05, channel="bec", constructor="bec")
    faded = Design(256, 100, design_ebn0_db=6)
    assert (
        faded.code()
        != faded.on(Medium("rayleigh")).code()
        == gpusim.construct(256, 100, 6, channel="rayleigh")
    )


def test_block_fading_is_designed_for_its_deep_fades():
    design = Design(512, 256, channel="rayleigh", coherence=256)
    assert design.code(20) == design.code(esn0_db=30) == design.at(Level("ebn0_db", 9)).code != design.code(1)
    ours, for_the_mean = (
        gpusim.simulate(code, 20, channel="rayleigh", coherence=256, stop=gpusim.Stop(None, 60_000))
        for code in (design.code(20), gpusim.construct(512, 256, 20, channel="rayleigh"))
    )
    assert ours.bler_high < for_the_mean.bler_low


def test_the_fixed_orders():
    def unfrozen(*size, constructor):
        return np.flatnonzero(gpusim.construct(*size, constructor=constructor).unfrozen)

    assert (
        unfrozen(128, 64, constructor="rm") == np.flatnonzero(np.bitwise_count(np.arange(128)) >= 4)
    ).all()
    assert set(unfrozen(16, 6, constructor="rm")) == {7, 11, 12, 13, 14, 15}
    order = Design(16, 1, constructor="pw").reliability(0).order[::-1]
    assert order.tolist() == [0, 1, 2, 4, 8, 3, 5, 6, 9, 10, 12, 7, 11, 13, 14, 15]
    assert (
        unfrozen(256, 111, constructor="nr") == np.flatnonzero(gpusim.NRCode("uplink", 100, 256).unfrozen)
    ).all()


def test_a_users_constructor_gets_the_mean_channel_and_a_true_bound():
    own = ByWeight()
    designed = Design(48, 20, constructor=own, channel="bec", rate_matching="puncture").at(
        Level("probability", 0.2)
    )
    name, variance, length = own.seen
    capacity = gpusim.analysis.capacity("awgn", -10 * np.log10(2 * variance), 1)
    assert (name, length) == ("awgn", 64) and capacity == pytest.approx(0.8 * 48 / 64, rel=1e-6)
    assert not designed.code.unfrozen[:16].any()
    assert (
        designed.sc_bound
        == FixedDesign(designed.code, Medium("bec")).at(Level("probability", 0.2)).sc_bound
        > 1e-4
    )


@pytest.mark.parametrize("mode", ["shorten", "puncture", "repeat"])
def test_a_rate_matched_code_comes_back_from_its_order_and_from_its_set(tmp_path, mode):
    designed = Design(160, 60, rate_matching=mode).at(Level("ebn0_db", 2))
    designed.write_code(tmp_path / "code.pc")
    np.savetxt(tmp_path / "info_mask.txt", designed.code.unfrozen, "%d")
    for name in ("code.pc", "info_mask.txt"):
        keys = {"constructor": "file", "path": tmp_path / name}
        assert gpusim.construct(160, 60, rate_matching=mode, **keys) == designed.code
        assert mode == "repeat" or gpusim.construct(160, 60, **keys) == designed.code
    if mode == "puncture":
        with pytest.raises(
            InputError, match=r"info_mask.txt leaves position .* try code.rate_matching=puncture"
        ):
            Design(160, 60, rate_matching="shorten", **keys)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"rate_matching": "puncture"}, "puncture has no effect at code.length=64"),
        ({"constructor": "pw", "design_ebn0_db": 1}, "design_ebn0_db does not change"),
        ({"channel": noisy}, "designed for AWGN"),
    ],
)
def test_warnings(caplog, keywords, words):
    warn_once.cache_clear()
    Design(64, 32, **keywords).code(1)
    assert words in caplog.text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Design(1100, 600, constructor="nr"), "at most 1024 positions"),
        (lambda: Design(64, 8, rate_matching="shortening"), "Did you mean shorten"),
        (lambda: Design(64, 8, design_ebn0_db=1, design_esn0_db=1), "one point"),
        (lambda: Design(64, 8, design_ebn0_db="x"), "constructor.design_ebn0_db=x"),
        (lambda: Design(64, 8, design_ebn0_db=1, channel="bsc"), "give constructor.design_probability"),
        (lambda: Design(64, 8, systematic=True, convolution=133), "at most one"),
        (lambda: gpusim.construct(64, 8), "by ebn0_db or esn0_db"),
        (lambda: gpusim.construct(64, 8, 1, channel="bec"), "by probability"),
        (lambda: gpusim.construct(64, 8, 1, design_ebn0_db=2), "write ebn0_db"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


@given(st.floats(-15, 60), st.floats(0.05, 3))
def test_the_root_finder_takes_the_steps_of_scipys(root, steepness):
    def function(x):
        return np.arcsinh(1 - np.exp(steepness * (x - root)))

    assert root_between(function, -20, 80, 0.002) == pytest.approx(
        optimize.brentq(function, -20, 80, xtol=0.002), abs=1e-9
    )


def test_the_plain_design_needs_no_slow_library():
    script = (
        "import sys, gpusim; from gpusim.simulation.waterfall import auto_levels; d = gpusim.Design(1024, 341);"
        "d.at(auto_levels(d, 'ebn0_db', False)[0]); print({'scipy.optimize', 'scipy.interpolate'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).strip() == "set()"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "axis"),
    [
        (Design(200, 180, modulation="qam64"), "esn0_db"),
        (Design(256, 128, channel="bsc"), "probability"),
        (Design(64, 57, channel="bsc", constructor="rm"), "probability"),
        (Design(256, 16, channel="bec", constructor="bec"), "probability"),
        (Design(256, 128, channel="rayleigh", coherence=256), "ebn0_db"),
        (Design(256, 128, channel="rayleigh", coherence=32), "ebn0_db"),
        (FixedDesign(gpusim.NRCode("downlink", 40, 432), Medium("awgn", "qpsk")), "esn0_db"),
        (FixedDesign(gpusim.TurboCode(104), Medium("bsc")), "probability"),
    ],
    ids=lambda each: getattr(each, "medium", None) and each.medium.channel,
)
def test_auto_starts_at_the_top_and_reaches_the_bottom_in_a_few_points(design, axis):
    blers, medium = [], design.medium
    link = {"channel": medium.channel, "modulation": medium.modulation, "coherence": medium.coherence}
    for level in auto_levels(design, axis, False):
        stop = gpusim.Stop(30, 10_000)
        blers.append(
            gpusim.simulate(design.at(level).code, **{axis: level.value}, **link, stop=stop, threads=1).bler
        )
        if blers[-1] < 2e-3:
            break
    assert 0.08 < blers[0] < 0.8 and blers[-1] < 2e-3 and 4 <= len(blers) <= 12


@pytest.mark.slow
def test_a_shortened_code_is_as_good_as_aff3cts():
    """AFF3CT's reference curve has 9.6e-3 for these settings."""
    code, decoder = gpusim.construct(320, 136, 2.5, crc="crc24a"), gpusim.Decoder("adaptive_scl", 32)
    counts = gpusim.simulate(code, 2.5, decoder, stop=gpusim.Stop(frame_errors=600))
    assert counts.bler_high < 9.6e-3
