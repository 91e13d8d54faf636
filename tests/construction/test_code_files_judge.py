"""A poor code from a file gets a warning that names the mend, and a good one gets none."""

import numpy as np
import pytest
from scipy import stats

import gpusim
from gpusim.channels import channel_at
from gpusim.construction.code_files.judge import Yardstick
from gpusim.construction.code_files.plausibility import bit_reversal
from gpusim.construction.registry import constructor_named
from gpusim.construction.reliability import polarization_weight

N, K = 512, 256
WEIGHTS = np.bitwise_count(np.arange(N))


def designed(name, ebn0_db):
    return constructor_named(name).reliability(channel_at("awgn", ebn0_db, 0.5), N).order


ORDER = designed("ega", 2)
MASK = np.argsort(ORDER) < K


def mutated(swaps):
    """As a genetic search leaves it: positions near the boundary are exchanged."""
    order = ORDER.copy()
    order[K - swaps : K + swaps] = np.random.default_rng(0).permutation(order[K - swaps : K + swaps])
    return order


@pytest.fixture
def warnings_of(tmp_path, caplog):
    def warnings_of(values, info_bits=K, head="", ebn0_db=2, **options):
        path = tmp_path / "code.txt"
        path.write_text(head + " ".join(map(str, np.asarray(values, int))))
        caplog.clear()
        gpusim.construct(N, info_bits, ebn0_db, constructor="file", path=path, **options)
        return " ".join(record.getMessage() for record in caplog.records if record.levelname == "WARNING")

    return warnings_of


GOOD = {
    "polarization weight": np.argsort(-polarization_weight(N)),
    "Reed-Muller": np.lexsort((np.arange(N), WEIGHTS))[::-1],
    "Reed-Muller, ties at random": np.lexsort((np.random.default_rng(0).random(N), WEIGHTS))[::-1],
    "Reed-Muller and polar": ORDER[np.argsort(WEIGHTS[ORDER] < 4, kind="stable")],
    "for -5 dB": designed("ega", -5),
    "for 10 dB": designed("ega", 10),
    "for erasures": designed("bec", 2),
    "mutated": mutated(20),
}


@pytest.mark.parametrize("name", GOOD)
@pytest.mark.parametrize(("info_bits", "ebn0_db"), [(20, -30), (170, 2), (K, 40), (K, -30), (380, 2)])
def test_no_false_alarm(warnings_of, name, info_bits, ebn0_db):
    assert not warnings_of(np.argsort(GOOD[name]) < info_bits, info_bits, ebn0_db=ebn0_db)


@pytest.mark.parametrize("ebn0_db", [-30, 5, 40])
def test_a_noisy_code_in_reversed_order_is_recognized(warnings_of, ebn0_db):
    mask = (np.argsort(mutated(25)) < K)[bit_reversal(N)]
    assert "try constructor.bit_reversed=true." in warnings_of(mask, ebn0_db=ebn0_db)
    assert not warnings_of(mask, ebn0_db=ebn0_db, bit_reversed=True)


def test_a_crc_that_reaches_into_the_frozen_set(warnings_of):
    sets, head = np.concatenate([np.flatnonzero(MASK), np.flatnonzero(~MASK)]), f"{N}\nawgn\n1\n"
    assert "good for 256 unfrozen positions" in warnings_of(sets, head=head, crc="crc16")
    assert "code.crc=none" in warnings_of(sets, head=head, crc="crc8")
    assert not warnings_of(sets, head=head)
    assert not warnings_of(sets)
    shuffled = np.concatenate([ORDER[:K], np.random.default_rng(0).permutation(ORDER[K:])])
    assert "code.crc=none" in warnings_of(shuffled, head=head, crc="crc16")


@pytest.mark.parametrize(
    ("values", "options", "mend"),
    [
        (np.argsort(ORDER), {"kind": "worst_first"}, "try constructor.kind=smaller_better."),
        (ORDER, {"kind": "larger_better"}, "try constructor.kind=best_first."),
        (np.flatnonzero(~MASK) + 1, {"base": 0, "kind": "frozen_set"}, "try constructor.base=1."),
        (MASK, {"bit_reversed": True}, "try constructor.bit_reversed=false."),
        (
            MASK[bit_reversal(N)],
            {"kind": "frozen_mask"},
            "constructor.kind=info_mask constructor.bit_reversed=true",
        ),
        (np.roll(MASK, 1), {}, "off by one"),
        ([3, *ORDER[: K - 1]], {"base": 0}, "no other reading mends it"),
        (np.arange(N) >= K, {}, "no other reading mends it"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_mend_is_named(warnings_of, values, options, mend):
    assert mend in warnings_of(values, **options)


def test_the_loss_has_its_closed_form():
    """The best position alone is a repetition code. The first alone fails when an odd number of bits do."""
    length, yardstick = 64, Yardstick(64, 1)
    assert yardstick.loss_db(np.arange(length) == length - 1) == 0
    flip = (1 - (1 - 2 * 0.01) ** (1 / length)) / 2
    loss_db = 10 * np.log10(length * (stats.norm.isf(flip) / stats.norm.isf(0.01)) ** 2)
    assert yardstick.loss_db(np.arange(length) == 0) == pytest.approx(loss_db, abs=0.1)


@pytest.mark.parametrize(("length", "info_bits"), [(320, 200), (600, 400), (100, 70)])
def test_a_shortened_code_is_measured_against_shortened_ones(tmp_path, caplog, length, info_bits):
    good = gpusim.construct(length, info_bits, 3, rate_matching="shorten").unfrozen
    for mask, poor in ((good, False), (np.append(good[:length][::-1], good[length:]), True)):
        np.save(path := tmp_path / f"{poor}.npy", mask)
        gpusim.construct(length, info_bits, 3, constructor="file", path=path, kind="info_mask")
        assert ("WARNING" in caplog.text) == poor
