import numpy as np
import pytest
from scipy import special

import gpusim
from gpusim.backends.native import NativeBackend
from gpusim.channels.medium import Medium
from gpusim.codes.turbo.qpp import BLOCK_SIZES
from gpusim.codes.turbo.trellis import constituent
from gpusim.decoders.turbo import oracle as turbo
from tests.helpers import all_payloads, assert_trial_passes


def test_every_interleaver_is_a_permutation():
    assert len(BLOCK_SIZES) == 188
    for size in BLOCK_SIZES:
        assert np.array_equal(np.sort(gpusim.TurboCode(size).interleaver), np.arange(size))
    assert list(gpusim.TurboCode(5440).interleaver[:3]) == [0, 43 + 170, 2 * 43 + 4 * 170]


def test_both_encoders_have_the_standards_polynomials_and_end_in_state_zero():
    code = gpusim.TurboCode(40)
    payload = np.random.default_rng(0).integers(0, 2, (1, 40), np.uint8)
    systematic, *parities = code.streams(payload).reshape(3, -1)
    inputs = systematic[:43], np.append(payload[0, code.interleaver], systematic[43:46])
    for given, parity in zip(inputs, parities, strict=True):
        # parity / input = (1 + D + D^3) / (1 + D^2 + D^3), with nothing left over.
        assert np.array_equal(
            np.convolve(given, [1, 1, 0, 1]) % 2, np.convolve(parity[:43], [1, 0, 1, 1]) % 2
        )


def test_log_map_gives_the_true_posteriors():
    payloads = all_payloads(7)
    tails, parity = constituent(payloads)
    llr = np.random.default_rng(1).normal(0, 3, (2, 10, 1))
    weight = -(np.hstack([payloads, tails]) @ llr[0] + parity @ llr[1])
    zero, one = (special.logsumexp(weight, b=payloads == bit, axis=0) for bit in (0, 1))
    assert turbo.posteriors(*llr)[:, 0] == pytest.approx(zero - one)


@pytest.mark.parametrize("channel", ["awgn", "rayleigh", Medium("rayleigh", "qam16")])
def test_the_kernel_equals_the_oracle(channel):
    assert_trial_passes(NativeBackend(1), 0, "log_map", channel, 100)


def test_a_clean_channel_overflows_nothing():
    assert (
        gpusim.simulate(
            gpusim.TurboCode(6144, 20), 100, stop=gpusim.Stop(max_frames=4), backend="native"
        ).bit_errors
        == 0
    )


def test_a_size_outside_the_standard_is_refused():
    with pytest.raises(gpusim.InputError, match="nearest are 5440 and 5504"):
        gpusim.TurboCode(5461)
