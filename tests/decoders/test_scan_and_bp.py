import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpusim
from gpusim import Decoder, InputError, NRCode, PolarCode, Stop
from gpusim.backends.cuda import CupyBackend
from gpusim.backends.selection import select_backend
from gpusim.decoders.iterative import compiled
from gpusim.decoders.nodes import box_plus
from gpusim.decoders.polar_method import trial_polar_code
from gpusim.decoders.settings import method_of
from gpusim.simulation.verification import check_chain
from tests.helpers import CPU_BACKENDS, all_payloads, any_codes, assert_trial_passes, link_of, noisy_frames

both = pytest.mark.parametrize("name", ["scan", "bp"])
on_cpus = pytest.mark.parametrize("backend", CPU_BACKENDS)
MASK = trial_polar_code(64, None, None).unfrozen
SHORTENED = gpusim.construct(100, 40, 2, constructor="pw", rate_matching="shorten")


def soft(code, llr, name, backend="native", **settings):
    return gpusim.decode(code, llr, Decoder(name, **settings), soft=True, backend=backend)


def assert_same(found, expected):
    for own, other in zip(found, expected, strict=True):
        np.testing.assert_array_equal(own, other)


@both
@on_cpus
@pytest.mark.parametrize("check_node", ["exact", "min_sum"])
@pytest.mark.parametrize(
    ("mask", "length"),
    [([0] + 7 * [1], 8), (7 * [0] + [1], 8), ([0, 0, 0, 0, 0, 1, 1, 1], 8), ([0, 1, 1, 1], 11)],
)
def test_with_no_cycle_the_posteriors_are_those_of_brute_force(name, backend, check_node, mask, length):
    code = PolarCode(mask, length=length)
    llr = np.random.default_rng(0).normal(0, 2, (20, length)).astype(np.float32)
    words = gpusim.encode(code, all_payloads(code.info_bits))
    scores, total = -(llr.astype(float) @ words.T), np.logaddexp if check_node == "exact" else np.maximum
    expected = np.transpose(
        [total.reduce(scores[:, x == 0], 1) - total.reduce(scores[:, x == 1], 1) for x in words.T]
    )
    found = soft(code, llr, name, backend, iterations=3, early_stop=False, check_node=check_node)
    np.testing.assert_allclose(found.posterior, expected, atol=2e-5)
    np.testing.assert_allclose(found.extrinsic, expected - llr, atol=2e-5)


def textbook(name, unfrozen, llr, iterations):
    """Message by message on the whole graph, with nothing pruned: the LLRs of u, and the extrinsic ones of x."""
    size, top = unfrozen.size, unfrozen.size.bit_length() - 1
    to_u, to_x = np.zeros((2, top + 1, size, len(llr)))
    to_u[top], to_x[0] = llr.T, 1e30 * ~unfrozen[:, None]

    def update(source, opposing, target, stage, positions):
        for i in positions:
            low, high = i & ~(1 << stage), i | 1 << stage
            lower = box_plus(source[low], source[high] + opposing[high])
            target[i] = lower if i == low else source[high] + box_plus(source[low], opposing[low])

    def toward_u(stage, positions):
        update(to_u[stage + 1], to_x[stage], to_u[stage], stage, positions)

    def toward_x(stage, positions):
        update(to_x[stage], to_u[stage + 1], to_x[stage + 1], stage, positions)

    for _ in range(iterations):
        for i in range(size if name == "scan" else 0):
            for stage in (each for each in reversed(range(top)) if i % (1 << each) == 0):
                toward_u(stage, range(i, i + (1 << stage)))
            for stage in (each for each in range(top) if (i + 1) % (2 << each) == 0):
                toward_x(stage, range(i + 1 - (2 << stage), i + 1))
        for sweep, stages in [
            (toward_x, range(top)),
            (toward_u, range(top)[::-1]),
            (toward_x, range(top)),
        ] * (name == "bp"):
            for stage in stages:
                sweep(stage, range(size))
    return to_u[0].T, to_x[top].T


@both
@on_cpus
@pytest.mark.parametrize("iterations", [1, 3])
def test_the_schedule_is_the_textbooks(name, backend, iterations):
    code = PolarCode(MASK)
    _, llr = noisy_frames(code, 1, 30)
    leaves, extrinsic = textbook(name, MASK, llr, iterations)
    found = soft(code, llr, name, backend, iterations=iterations, early_stop=False, check_node="exact")
    np.testing.assert_allclose(found.extrinsic, extrinsic, atol=1e-3)
    assert np.array_equal(found.payload, leaves[:, MASK] < 0)
    assert (found.iterations == iterations).all()


@both
@given(any_codes(256), st.integers(1, 5), st.booleans(), st.booleans())
def test_min_sum_equals_the_oracle_to_the_last_bit(name, code, iterations, early_stop, systematic):
    code = PolarCode(code.unfrozen, systematic=systematic)
    _, llr = noisy_frames(code, 4, 11)
    llr[:3], llr[3, ::3] = np.round(llr[:3] / 4), np.inf * llr[3, ::3]
    assert_same(
        *(soft(code, llr, name, each, iterations=iterations, early_stop=early_stop) for each in CPU_BACKENDS)
    )


@both
@pytest.mark.parametrize(
    "code",
    [
        SHORTENED,
        NRCode("downlink", 20, 700, 5),
        pytest.param(NRCode("uplink", 361, 1089), marks=pytest.mark.slow),
    ],
    ids=repr,
)
def test_soft_output_through_rate_matching(name, code):
    payload, llr = noisy_frames(code, 4, 9)
    expected = soft(code, llr, name, "numpy")
    assert_same(soft(code, llr, name), expected)
    right = (expected.payload == payload).all(axis=1)
    assert right.sum() > 4 and np.array_equal(
        expected.posterior[right] < 0, gpusim.encode(code, payload[right])
    )


@pytest.mark.slow
def test_soft_output_stays_on_the_gpu(emulate):
    emulate(multiprocessors=1)
    code, cupy = NRCode("uplink", 361, 2501), sys.modules["cupy"]
    _, llr = noisy_frames(code, 1, 35)
    found = soft(code, cupy.asarray(llr), "scan", "cupy")
    assert_same([each.get() for each in found], soft(code, llr, "scan", "numpy"))


@both
@on_cpus
@pytest.mark.parametrize("check_node", ["exact", "min_sum"])
def test_certain_bits_give_no_nan_and_erasures_are_filled(name, backend, check_node):
    payload, _ = noisy_frames(SHORTENED, 0, 6)
    bits = gpusim.encode(SHORTENED, payload)
    llr = np.where(bits, -np.inf, np.inf)
    llr[:, 3::17], llr[0] = 0, np.where(np.arange(100) % 3, np.inf, -np.inf)  # the first contradicts itself
    found = soft(SHORTENED, llr, name, backend, iterations=30, early_stop=False, check_node=check_node)
    assert np.isfinite(found.posterior).all() and np.isfinite(found.extrinsic).all()
    assert np.array_equal(found.payload[1:], payload[1:]) and np.array_equal(
        np.sign(found.posterior[1:]), 1.0 - 2 * bits[1:]
    )


@both
def test_a_frame_stops_by_itself_whatever_its_neighbours(name):
    code = trial_polar_code(128, "crc8", None)
    _, llr = noisy_frames(code, 3, 40)
    together = soft(code, llr, name, iterations=12)
    assert len(set(together.iterations)) > 2 and together.crc_ok[together.iterations < 12].all()
    for frame, iterations in enumerate(together.iterations):
        alone = soft(code, llr[frame], name, iterations=iterations, early_stop=False)
        assert_same(alone, [each[frame] for each in together])


@both
def test_a_systematic_code_has_fewer_wrong_bits(name):
    stop, mask = Stop(frame_errors=300), trial_polar_code(128, None, None).unfrozen
    plain, systematic = (
        gpusim.simulate(PolarCode(mask, systematic=each), 2.5, name, stop=stop) for each in (False, True)
    )
    assert systematic.bit_errors / systematic.frames < 0.6 * plain.bit_errors / plain.frames


@both
@pytest.mark.slow
@pytest.mark.parametrize(
    "code",
    [SHORTENED, NRCode("uplink", 361, 1089), PolarCode(MASK, "crc6", length=75, systematic=True)],
    ids=repr,
)
def test_the_chain_with_qam_equals_the_oracle(name, code):
    method = method_of(Decoder(name, check_node="exact", iterations=6))
    verdict = check_chain(select_backend("native", 1), link_of(code, 3.5, modulation="qam16"), method, 70)
    assert verdict.passed and 0 < verdict.wrong < 70


@both
def test_on_a_gpu_warps_share_a_group_and_launches_resume(emulate, monkeypatch, name):
    emulate(multiprocessors=1)
    monkeypatch.setattr(compiled, "_CHECKS_PER_LAUNCH", 2**15)
    decoder = Decoder(name, check_node="exact", iterations=5)
    assert_trial_passes(CupyBackend(trusted=True), 512, decoder, "awgn", 40)


def test_soft_output_keeps_the_shape_of_the_batch():
    code = PolarCode(MASK)
    for shape in (2, 3, 64), (0, 64):
        found = soft(code, np.ones(shape), "scan")
        assert (
            found.posterior.shape == found.extrinsic.shape == shape and found.iterations.shape == shape[:-1]
        )
    assert gpusim.decode(code, np.ones(64), "bp")._fields == ("payload", "crc_ok", "list_size")


@pytest.mark.parametrize(
    ("code", "name", "settings", "message"),
    [
        (PolarCode(MASK), "scl", {}, "decoder=scl has no soft output; soft=True needs scan or bp"),
        (PolarCode(MASK, convolution=133), "bp", {}, "decoder=bp cannot decode .* code=pac"),
        (NRCode("uplink", 14, 60), "scan", {}, "parity-check bits of code=nr"),
        (PolarCode(np.ones(2**19)), "bp", {}, "too long for decoder=bp; the most is 262144"),
        (PolarCode(MASK), "scan", {"iterations": 0}, "decoder.iterations=0 is too small"),
        (PolarCode(MASK), "scan", {"channel_bits": 6}, "decoder.channel_bits belongs to"),
    ],
)
def test_refusals(code, name, settings, message):
    with pytest.raises(InputError, match=message):
        soft(code, np.ones(code.length), name, **settings)
